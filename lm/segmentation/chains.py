"""Chains of arcs in a segmentation lattice: the places where an n-gram could stand."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from relisten.lm.arrays import Doubles, Ints, Longs, runs
from relisten.lm.ngram.assemble import arrange
from relisten.lm.ngram.corpus import END
from relisten.lm.ngram.trie import Counts, Ngrams
from relisten.lm.segmentation.lattice import SegmentLattice


class Chains(NamedTuple):
    """Those of one length, in the order of the text: their words, a row each; their values; their first tokens."""

    ids: Ints
    values: Doubles
    start: Longs


def chains(lattice: SegmentLattice, of_tokens: Doubles, of_arcs: Doubles, least: float, order: int) -> Iterator[Chains]:
    """For each length, those of a value of at least `least`: the sum of their first token's and their arcs'."""
    values = of_tokens[lattice.start] + of_arcs
    arcs = np.flatnonzero(values >= least)
    found = Chains(lattice.word[arcs, None], values[arcs], lattice.start[arcs])
    yield found
    for _ in range(1, order):
        rows = np.flatnonzero(lattice.word[arcs] != END)
        after = lattice.start[arcs[rows]] + lattice.length[arcs[rows]]
        choices = lattice.first[after + 1] - lattice.first[after]
        arcs = runs(lattice.first[after], choices)
        rows = rows.repeat(choices)
        values = found.values[rows] + of_arcs[arcs]
        kept = values >= least
        arcs = arcs[kept]
        rows = rows[kept]
        values = values[kept]
        found = Chains(np.column_stack((found.ids[rows], lattice.word[arcs])), values, found.start[rows])
        yield found


def arranged(words: tuple[str, ...], ids: Sequence[Ints]) -> tuple[Ngrams, list[Ints]]:
    """The trie of n-grams of each length, which may repeat, and the row of each."""
    levels, rows = arrange(len(words), [np.arange(len(words), dtype=np.int32)[:, None], *ids[1:]])
    return Ngrams(words, levels), [np.ascontiguousarray(ids[0][:, 0]), *rows[1:]]


def summed(ngrams: Ngrams, rows: Sequence[Ints], amounts: Sequence[Doubles]) -> Counts:
    sums = (np.bincount(*columns).astype(np.float64) for columns in zip(rows, amounts, ngrams.sizes, strict=True))
    return Counts(ngrams.words, ngrams.levels, list(sums))
