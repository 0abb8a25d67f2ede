"""N-gram counts over the n-best segmentations of each sentence: the multiple segmentation of Abate et al."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.merging import align_counts
from relisten.lm.ngram.subset import counts_subset
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.chains import build_trie, find_chains, sum_counts
from relisten.lm.segmentation.lattice import SegmentLattice
from relisten.lm.segmentation.search import nbest_margins

DEFAULT_VARIANT = "new"
VARIANTS = (DEFAULT_VARIANT, "all", "boosted", "pooled")


def nbest_counts(lattice: SegmentLattice, scores: Longs, nbest: int, order: int) -> Counts:
    """Count each n-gram once for each sentence that has it in any of its `nbest` best segmentations (section 3.1)."""
    by_length = list(find_chains(lattice, *nbest_margins(lattice, scores, nbest), min_score=0, order=order))
    trie, rows = build_trie(lattice.words, [chains.ids for chains in by_length])
    sentence_of_token = np.repeat(np.arange(len(lattice.openings) - 1), np.diff(lattice.openings))
    token_counts = [
        _count_once_per_sentence(level_rows, sentence_of_token[chains.start], size)
        for level_rows, chains, size in zip(rows, by_length, trie.sizes, strict=True)
    ]
    return sum_counts(trie, rows, token_counts)


def combine_counts(first: Counts, nbest: Counts, variant: str) -> Counts:
    """Combine the plain counts of the `first`-best segmentation with the `nbest` counts, by one of `VARIANTS`.

    - "all" takes the n-best counts alone, which is the paper's baseline.
    - "boosted" keeps the first-best n-grams, and gives the longest of them their n-best counts (section 5.1).
    - "new" keeps the first-best counts, and adds the n-grams that they lack (section 5.2).
    - "pooled" adds the two (section 5.3).
    """
    if variant == "all":
        return nbest
    first, nbest = align_counts(first, nbest)
    if variant == "boosted":
        boosted = Counts(first.words, first.levels, [*first.counts[:-1], nbest.counts[-1]])
        all_unigrams = np.ones(len(first.words), np.bool_)
        return counts_subset(boosted, [all_unigrams, *(counts > 0 for counts in first.counts[1:])])
    by_order = zip(first.counts, nbest.counts, strict=True)
    if variant == "pooled":
        merged = [of_first + of_nbest for of_first, of_nbest in by_order]
    else:
        merged = [np.where(of_first > 0, of_first, of_nbest) for of_first, of_nbest in by_order]
    return Counts(first.words, first.levels, merged)


@kernel()
def _count_once_per_sentence(rows: Ints, sentences: Longs, row_count: int) -> Doubles:
    """Return 1 for each n-gram's first token in a sentence, and 0 for the others.

    `rows` and `sentences` hold each token's row in the trie and its sentence, in the order of the text.
    """
    last_sentence = np.full(row_count, -1, np.int32)
    counts = np.empty(len(rows))
    for token, row in enumerate(rows):
        counts[token] = 0.0 if last_sentence[row] == sentences[token] else 1.0
        last_sentence[row] = sentences[token]
    return counts
