"""The smoothing methods that discount the counts of one order, whatever the other orders hold.

Each function takes that order's counts, and the user's `discount` if there is one, and returns the order's estimator.
As in the literature, `n[r]` is the number of n-grams seen `r` times. docs/ngrams.md has the formulas.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.lm.arrays import Doubles
from relisten.lm.smoothing.steps import HIGHEST_COUNT, Estimator, NgramBlock, counts_of_counts

# What is used when the counts give no estimate.
_FALLBACK_DISCOUNT = 0.5
_FALLBACK_THREE_DISCOUNTS = [0.5, 1, 1.5]
_EPSILON = 1e-9


def three_discounts(counts: NDArray[Any]) -> Estimator:
    """Subtract Chen and Goodman's (1998) discounts for counts of 1, 2 and more, as modified Kneser-Ney does."""
    n = counts_of_counts(counts)
    if n[1:4].all():
        y = n[1] / (n[1] + 2 * n[2])
        discounts = [r - (r + 1) * y * n[r + 1] / n[r] for r in (1, 2, 3)]
        if min(discounts) > 0:
            return _subtract(counts, discounts, interpolated=True)
    return _subtract(counts, _FALLBACK_THREE_DISCOUNTS, interpolated=True, fallback="0.5, 1 and 1.5")


def absolute(counts: NDArray[Any], discount: float | None, interpolated: bool) -> Estimator:
    """Subtract the same discount from every count. The default is the leave-one-out estimate."""
    if discount is not None:
        return _subtract(counts, [discount], interpolated)
    n = counts_of_counts(counts)
    if n[1:3].all():
        return _subtract(counts, [n[1] / (n[1] + 2 * n[2])], interpolated)
    return _subtract(counts, [_FALLBACK_DISCOUNT], interpolated, fallback=str(_FALLBACK_DISCOUNT))


def linear(counts: NDArray[Any], discount: float | None) -> Estimator:
    """Take the same fraction off every count.

    The default is the probability of a new n-gram, which is estimated by the singletons' fraction of the total count.
    """
    total, singletons = counts_of_counts(counts)[:2]
    fallback = None
    if discount:
        rate = discount
    elif 0 < singletons < total * (1 - _EPSILON):
        rate = singletons / total
    else:
        rate = _FALLBACK_DISCOUNT
        if not singletons:  # Witten-Bell's estimate of the same probability
            rate = min(len(counts) / (len(counts) + total + _EPSILON), _FALLBACK_DISCOUNT)
        fallback = f"{rate:.2g}"
    return Estimator(counts, lambda rows: (1 - rate) * rows.counts / rows.totals, interpolated=False, fallback=fallback)


def witten_bell(counts: NDArray[Any], unseen_per_type: float, interpolated: bool) -> Estimator:
    """Let each different word after a context stand for `unseen_per_type` occurrences of unseen words."""
    return Estimator(counts, lambda rows: rows.counts / (rows.totals + unseen_per_type * rows.types), interpolated)


def add_k(counts: NDArray[Any], k: float, vocabulary_size: int, interpolated: bool) -> Estimator:
    """Add `k` to the count of every word in every context.

    Interpolated with a uniform lower order, this is the textbook's method. Backing off, it is what toolkits build.
    """

    def discounted(rows: NgramBlock) -> Doubles:
        numerators = rows.counts if interpolated else rows.counts + k * rows.seen
        return numerators / (rows.totals + k * vocabulary_size)

    return Estimator(counts, discounted, interpolated)


def good_turing(counts: NDArray[Any]) -> Estimator:
    """Apply Katz's (1987) Good-Turing discounts, up to the highest count, at most 7, at which they all make sense."""
    n = counts_of_counts(counts)
    for highest in range(HIGHEST_COUNT - 1, 1, -1):
        r = np.arange(1, highest + 1)
        if not n[r].all():
            continue
        correction = (highest + 1) * n[highest + 1] / n[1]
        if correction < 1:
            ratios = ((r + 1) * n[r + 1] / (r * n[r]) - correction) / (1 - correction)
            if np.all((ratios > 0) & (ratios < 1)):
                return _katz(counts, np.array([0, *(r * (1 - ratios)), 0]))
    return _subtract(counts, [_FALLBACK_DISCOUNT], interpolated=False, fallback=str(_FALLBACK_DISCOUNT))


def relative_frequency(counts: NDArray[Any]) -> Estimator:
    """Estimate unigrams with no discount, except for one count to divide among any words that were never seen."""
    return Estimator(counts, lambda rows: rows.counts / (rows.totals + 1), interpolated=False)


def _katz(counts: NDArray[Any], discount_by_count: Doubles) -> Estimator:
    def discounted(rows: NgramBlock) -> Doubles:
        discounts = rows.look_up_counts(discount_by_count)
        # A context with only high counts would leave nothing for new words: it is taken to have seen one more.
        discounted_types = rows.summed(rows.look_up_counts(np.sign(discount_by_count)))
        return (rows.counts - discounts) / (rows.totals + np.maximum(1 - discounted_types, 0))

    return Estimator(counts, discounted, interpolated=False)


def _subtract(
    counts: NDArray[Any], discounts: list[float], interpolated: bool, fallback: str | None = None
) -> Estimator:
    """Subtract `discounts[r - 1]` from a count of `r`, and the last discount from all higher counts."""
    discount_by_count = np.array([0.0, *discounts])

    def discounted(rows: NgramBlock) -> Doubles:
        return (rows.counts - rows.look_up_counts(discount_by_count)) / rows.totals

    return Estimator(counts, discounted, interpolated, fallback)
