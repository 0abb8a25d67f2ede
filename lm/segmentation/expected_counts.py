"""Expected n-gram counts in a text whose word boundaries are independent chances (Mori, section 3)."""

import numpy as np

from relisten.lm.arrays import Doubles, Ints, Longs, runs
from relisten.lm.ngram.corpus import END, START, UNKNOWN
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.chains import arranged, chains, summed
from relisten.lm.segmentation.lattice import SegmentLattice

# The log of less than a float64 can add to anything, and what is left of 0 after subtracting sums.
_NEGLIGIBLE = -60.0
_ROUNDING = 1e-9


def boundaries(lattice: SegmentLattice, starts: Longs, accuracy: float) -> Doubles:
    """The chance of a boundary before each token, and after the last, if a segmenter found words at `starts`."""
    chances = np.full(len(lattice.text.tokens) + 1, 1 - accuracy)
    chances[starts] = accuracy
    chances[lattice.openings] = 1
    chances[lattice.openings[:-1] + 1] = 1
    chances[lattice.openings[1:] - 1] = 1
    return chances


def fix_words(chances: Doubles, starts: Longs, lengths: Longs) -> None:
    """Make these stretches words for certain."""
    chances[runs(starts + 1, lengths - 1)] = 0
    chances[starts] = 1
    chances[starts + lengths] = 1


def expected_counts(lattice: SegmentLattice, chances: Doubles, order: int) -> Counts:
    """Exact. N-grams that start or end in `<unk>` come from the identities of section 3.2.

    No such identity gives those that have it in between, so they are left out, and a model backs off there.
    """
    with np.errstate(divide="ignore"):
        cut = np.log(chances)
        uncut = np.log1p(-chances)
    of_arcs = np.where(lattice.word == UNKNOWN, -np.inf, cut[lattice.start + lattice.length])
    longer = np.flatnonzero(lattice.length > 1)
    inside = 1
    while len(longer):
        of_arcs[longer] += uncut[lattice.start[longer] + inside]
        inside += 1
        longer = longer[lattice.length[longer] > inside]
    found = list(chains(lattice, cut[:-1], of_arcs, _NEGLIGIBLE, order))
    counts = summed(*arranged(lattice.words, [one.ids for one in found]), [np.exp(one.values) for one in found])
    counts.counts[0][UNKNOWN] = _positive(chances[:-1].sum() - counts.counts[0].sum())
    return _with_unknown(_with_unknown(counts, before=True), before=False)


def _with_unknown(counts: Counts, before: bool) -> Counts:
    """Of an n-gram's count, what the known words on one side of it do not account for is `<unk>`'s."""
    ids: list[Ints] = [counts.spell(length, slice(None)) for length in range(1, counts.order + 1)]
    amounts = list(counts.counts)
    for k in range(counts.order - 1, 0, -1):
        shorter = ids[k - 1]
        rows = counts.levels[k].suffix if before else counts.levels[k].context
        left = _positive(counts.counts[k - 1] - np.bincount(rows, counts.counts[k], len(shorter)))
        edge = shorter[:, 0 if before else -1]
        wanted = (left > 0) & (edge != (START if before else END)) & ((edge != UNKNOWN) | (k == 1 and not before))
        longer = np.insert(shorter[wanted], 0 if before else k, UNKNOWN, axis=1)
        ids[k] = np.concatenate((ids[k], longer))
        amounts[k] = np.concatenate((amounts[k], left[wanted]))
    return summed(*arranged(counts.words, ids), amounts)


def _positive(values: Doubles) -> Doubles:
    return np.where(values > _ROUNDING, values, 0.0)
