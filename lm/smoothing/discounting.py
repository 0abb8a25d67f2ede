"""The methods that lower the counts of one order, whatever the other orders hold. docs/ngrams.md has the formulas.

Each takes that order's counts, and the user's `discount` if there is one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.lm.arrays import Doubles
from relisten.lm.smoothing.steps import HIGHEST_COUNT, Rows, Step, counts_of_counts

_HALF = 0.5


def three_discounts(counts: NDArray[Any]) -> Step:
    """Chen and Goodman's (1998) discounts for counts of 1, 2 and more."""
    n = counts_of_counts(counts)
    if n[1:4].all():
        y = n[1] / (n[1] + 2 * n[2])
        amounts = [count - (count + 1) * y * n[count + 1] / n[count] for count in (1, 2, 3)]
        if min(amounts) > 0:
            return _subtracting(counts, amounts, interpolated=True)
    return _subtracting(counts, [0.5, 1, 1.5], interpolated=True, fallback="0.5, 1 and 1.5")


def absolute(counts: NDArray[Any], discount: float | None, interpolated: bool) -> Step:
    if discount is not None:
        return _subtracting(counts, [discount], interpolated)
    n = counts_of_counts(counts)
    if n[1:3].all():
        return _subtracting(counts, [n[1] / (n[1] + 2 * n[2])], interpolated)
    return _subtracting(counts, [_HALF], interpolated, fallback=str(_HALF))


def linear(counts: NDArray[Any], discount: float | None) -> Step:
    """Every count loses the same fraction: the chance of a new n-gram, which is the share of the singletons."""
    total, singletons = counts_of_counts(counts)[:2]
    if discount is None and 0 < singletons < total * (1 - 1e-9):
        discount = singletons / total
    rate = discount or (_HALF if singletons else min(len(counts) / (len(counts) + total + 1e-9), _HALF))
    return Step(counts, lambda rows: (1 - rate) * rows.counts / rows.totals, False, None if discount else f"{rate:.2g}")


def witten_bell(counts: NDArray[Any], level: float, interpolated: bool) -> Step:
    """Each different word after a context stands for `level` unseen ones."""
    return Step(counts, lambda rows: rows.counts / (rows.totals + level * rows.types), interpolated)


def add_k(counts: NDArray[Any], k: float, vocabulary: int, interpolated: bool) -> Step:
    """Interpolated with a uniform lower order, this is the textbook's; backing off, it is what toolkits build."""

    def shares(rows: Rows) -> Doubles:
        added = rows.counts if interpolated else rows.counts + k * rows.seen
        return added / (rows.totals + k * vocabulary)

    return Step(counts, shares, interpolated)


def good_turing(counts: NDArray[Any]) -> Step:
    """Katz's (1987) discounts, for counts up to the highest, at most 7, at which all of them make sense."""
    n = counts_of_counts(counts)
    for highest in range(HIGHEST_COUNT - 1, 1, -1):
        r = np.arange(1, highest + 1)
        if n[r].all() and (beyond := (highest + 1) * n[highest + 1] / n[1]) < 1:
            ratios = ((r + 1) * n[r + 1] / (r * n[r]) - beyond) / (1 - beyond)
            if np.all((ratios > 0) & (ratios < 1)):
                return _katz(counts, np.array([0, *(r * (1 - ratios)), 0]))
    return _subtracting(counts, [_HALF], interpolated=False, fallback=str(_HALF))


def relative_frequency(counts: NDArray[Any]) -> Step:
    """For unigrams: no discount, except for one count to share among any words that were never seen."""
    return Step(counts, lambda rows: rows.counts / (rows.totals + 1), interpolated=False)


def _katz(counts: NDArray[Any], amounts: Doubles) -> Step:
    def shares(rows: Rows) -> Doubles:
        lost = rows.looked_up(amounts)
        # A context with only high counts would leave nothing for new words: it is taken to have seen one more.
        discounted = rows.summed(rows.looked_up(np.sign(amounts)))
        return (rows.counts - lost) / (rows.totals + np.maximum(1 - discounted, 0))

    return Step(counts, shares, interpolated=False)


def _subtracting(counts: NDArray[Any], amounts: list[float], interpolated: bool, fallback: str | None = None) -> Step:
    table = np.array([0.0, *amounts])
    return Step(counts, lambda rows: (rows.counts - rows.looked_up(table)) / rows.totals, interpolated, fallback)
