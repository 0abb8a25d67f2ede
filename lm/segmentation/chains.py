"""Lists and counts the n-grams in a segmentation lattice. A chain is n arcs in a row: one possible n-gram token."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from relisten.lm.arrays import Doubles, Ints, Longs, concatenated_ranges
from relisten.lm.ngram.assemble import build_levels
from relisten.lm.ngram.corpus import END
from relisten.lm.ngram.trie import Counts, Ngrams
from relisten.lm.segmentation.lattice import SegmentLattice


class Chains(NamedTuple):
    """The chains of one length, in the order of the text."""

    ids: Ints  # (chains, length): the words
    scores: Doubles
    start: Longs  # the first token


def find_chains(
    lattice: SegmentLattice, token_scores: Doubles, arc_scores: Doubles, *, min_score: float, order: int
) -> Iterator[Chains]:
    """Yield the chains of each length from 1 to `order` that score at least `min_score`.

    A chain's score is that of its first token plus those of its arcs. Arc scores must not be positive, because a chain
    that falls short is not extended.
    """
    scores = token_scores[lattice.start] + arc_scores
    last_arcs = np.flatnonzero(scores >= min_score)
    chains = Chains(lattice.word[last_arcs, None], scores[last_arcs], lattice.start[last_arcs])
    yield chains
    for _ in range(1, order):
        parents = np.flatnonzero(lattice.word[last_arcs] != END)
        next_token = lattice.start[last_arcs[parents]] + lattice.length[last_arcs[parents]]
        fan_out = lattice.first[next_token + 1] - lattice.first[next_token]
        last_arcs = concatenated_ranges(lattice.first[next_token], fan_out)
        parents = parents.repeat(fan_out)
        scores = chains.scores[parents] + arc_scores[last_arcs]
        is_kept = scores >= min_score
        last_arcs = last_arcs[is_kept]
        parents = parents[is_kept]
        scores = scores[is_kept]
        ids = np.column_stack((chains.ids[parents], lattice.word[last_arcs]))
        chains = Chains(ids, scores, chains.start[parents])
        yield chains


def build_trie(words: tuple[str, ...], ids: Sequence[Ints]) -> tuple[Ngrams, list[Ints]]:
    """Return the trie of some n-gram tokens, and each token's row in its level.

    `ids[k]` has a row of `k` + 1 word ids for each token. The trie's unigrams are all of `words`.
    """
    all_unigrams = np.arange(len(words), dtype=np.int32)[:, None]
    levels, rows = build_levels(len(words), [all_unigrams, *ids[1:]])
    unigram_rows = np.ascontiguousarray(ids[0][:, 0])
    return Ngrams(words, levels), [unigram_rows, *rows[1:]]


def sum_counts(trie: Ngrams, rows: Sequence[Ints], token_counts: Sequence[Doubles]) -> Counts:
    """Add up the fractional counts of n-gram tokens. `trie` and `rows` are what `build_trie` returned for them."""
    totals = [
        np.bincount(level_rows, level_counts, size).astype(np.float64)
        for level_rows, level_counts, size in zip(rows, token_counts, trie.sizes, strict=True)
    ]
    return Counts(trie.words, trie.levels, totals)
