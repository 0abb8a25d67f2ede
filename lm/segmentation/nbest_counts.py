"""N-gram counts over the n best segmentations of each sentence, and the variants in section 5 of Abate et al."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.merging import paired
from relisten.lm.ngram.subset import counts_subset
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.chains import arranged, chains, summed
from relisten.lm.segmentation.lattice import SegmentLattice
from relisten.lm.segmentation.search import margins

VARIANTS = ("new", "all", "boosted", "pooled")


def nbest_counts(lattice: SegmentLattice, scores: Longs, count: int, order: int) -> Counts:
    """An n-gram counts once for each sentence that has it in any of its `count` best segmentations."""
    found = list(chains(lattice, *margins(lattice, scores, count), 0, order))
    ngrams, rows = arranged(lattice.words, [one.ids for one in found])
    sentence = np.repeat(np.arange(len(lattice.openings) - 1), np.diff(lattice.openings))
    firsts = [_firsts(own, sentence[one.start], size) for own, one, size in zip(rows, found, ngrams.sizes, strict=True)]
    return summed(ngrams, rows, firsts)


def combined(first: Counts, nbest: Counts, variant: str) -> Counts:
    """`first` are the plain counts of the best segmentation. docs/segmentation.md has the `VARIANTS`."""
    if variant == "all":
        return nbest
    first, nbest = paired(first, nbest)
    pairs = list(zip(first.counts, nbest.counts, strict=True))
    if variant == "boosted":
        boosted = Counts(first.words, first.levels, [*first.counts[:-1], nbest.counts[-1]])
        return counts_subset(boosted, [np.ones(len(first.words), np.bool_), *(old > 0 for old, _ in pairs[1:])])
    counts = [old + new if variant == "pooled" else np.where(old > 0, old, new) for old, new in pairs]
    return Counts(first.words, first.levels, counts)


@kernel()
def _firsts(rows: Ints, sentences: Longs, size: int) -> Doubles:
    """1 for the first time that a row comes in a sentence, else 0."""
    latest = np.full(size, -1, np.int32)
    firsts = np.empty(len(rows))
    for at, row in enumerate(rows):
        firsts[at] = latest[row] != sentences[at]
        latest[row] = sentences[at]
    return firsts
