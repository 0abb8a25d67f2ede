"""Interpolated modified Kneser-Ney (Chen and Goodman, 1998), stored in back-off form."""

from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relisten.common.progress import log
from relisten.lm.corpus import START
from relisten.lm.counts import Counts
from relisten.lm.ngrams import NEVER, BackoffModel, Level

_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


def kneser_ney(counts: Counts, least: Sequence[int] = ()) -> BackoffModel:
    """Estimate a model of the counts' full order.

    `least[k]` is the count that a (k+2)-gram needs to be kept, and may not fall as k grows. The probability of what is
    dropped goes to the back-off weight, so every context still sums to one.
    """
    if list(least) != sorted(least) or (least and len(least) != len(counts.levels) - 1):
        raise ValueError("give one cut-off for each order above the first, none lower than the one before")
    logp, backoff, fallbacks = [], [], []
    keep = [raw >= cutoff for raw, cutoff in zip(counts.counts, [0, *least], strict=False)]
    lower = np.array([1 / (len(counts.words) - 1)], np.float32)  # uniform over all but <s>
    opens_sentence = counts.levels[0].word == START
    for k, level in enumerate(counts.levels):
        if k > 0:
            opens_sentence = opens_sentence[level.context]
        adjusted = counts.counts[k].copy()
        if k + 1 < len(counts.levels):
            _count_predecessors(adjusted, opens_sentence, counts.levels[k + 1].suffix)
        if k == 0:
            adjusted[START] = 0
        discounts = _discounts(adjusted)
        if discounts is None and len(level):
            fallbacks.append(str(k + 1))
        kept = keep[k] if k < len(keep) else np.ones(len(level), np.bool_)
        amounts = np.array([0.0, *(discounts or _FALLBACK_DISCOUNTS)])
        lower, weights = _interpolate(level.context, level.suffix, adjusted, kept, amounts, lower)
        logp.append(np.log(lower))
        backoff.append(np.log(weights, out=weights))
    logp[0][START] = NEVER
    if fallbacks:
        log.info("too little text to estimate discounts for order %s; using 0.5, 1 and 1.5", ", ".join(fallbacks))
    model = BackoffModel(counts.words, counts.levels, logp, [*backoff[1:], np.zeros(len(lower), np.float32)])
    return _only(model, keep) if least else model


def _discounts(adjusted: NDArray[np.int32]) -> tuple[float, ...] | None:
    """The discounts for counts of 1, 2 and more, or None if the counts of counts do not yield any."""
    n = [np.count_nonzero(adjusted == count) for count in range(5)]
    if not all(n[1:4]):
        return None
    y = n[1] / (n[1] + 2 * n[2])
    discounts = tuple(float(count - (count + 1) * y * n[count + 1] / n[count]) for count in (1, 2, 3))
    return discounts if min(discounts) > 0 else None


def _only(model: BackoffModel, keep: list[NDArray[np.bool_]]) -> BackoffModel:
    levels = [model.levels[0]]
    for level, kept, kept_below in zip(model.levels[1:], keep[1:], keep, strict=False):
        new_row = np.cumsum(kept_below, dtype=np.int32) - 1
        levels.append(Level(new_row[level.context[kept]], level.word[kept], new_row[level.suffix[kept]]))
    return BackoffModel(
        model.words,
        levels,
        [values[kept] for values, kept in zip(model.logp, keep, strict=True)],
        [values[kept] for values, kept in zip(model.backoff, keep, strict=True)],
    )


@njit(cache=True)
def _count_predecessors(counts: NDArray[np.int32], opens_sentence: NDArray[np.bool_], above: NDArray[np.int32]) -> None:
    """Replace each count by the number of distinct words before the n-gram; none can stand before `<s>`."""
    for row in range(len(counts)):
        if not opens_sentence[row]:
            counts[row] = 0
    for row in above:
        counts[row] += 1


@njit(cache=True)
def _interpolate(
    context: NDArray[np.int32],
    suffix: NDArray[np.int32],
    counts: NDArray[np.int32],
    kept: NDArray[np.bool_],
    discounts: NDArray[np.float64],
    lower: NDArray[np.float32],
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """One level's probabilities, and the back-off weight of each row of `lower`, the level below. Not logs."""
    probability = np.empty(len(context), np.float32)
    for row in range(len(context)):
        probability[row] = lower[suffix[row]]
    weights = np.ones(len(lower), np.float32)
    first = 0
    while first < len(context):
        end, total, freed = first, 0.0, 0.0
        while end < len(context) and context[end] == context[first]:
            total += counts[end]
            freed += discounts[min(counts[end], 3)] if kept[end] else counts[end]
            end += 1
        weights[context[first]] = freed / total
        for row in range(first, end):
            probability[row] = (counts[row] - discounts[min(counts[row], 3)] + freed * probability[row]) / total
        first = end
    return probability, weights
