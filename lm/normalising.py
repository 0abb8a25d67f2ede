"""Make every context sum to one."""

from collections.abc import Callable

import numpy as np
from numba import njit

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.ngrams import NEVER, BackoffModel, Level
from relisten.lm.workspace import allocate, each, gather

# What a context always leaves for other words, so that rounding never makes one impossible.
_LEAST_LEFT = 1e-9
# A thousand times the relative error of a float32.
_PRECISION = 6e-5


def normalise_level(
    level: Level, shares: Callable[[slice], Doubles], lower: Floats, interpolated: bool
) -> tuple[Floats, Floats]:
    """The level's log probabilities, and the back-off weight of each row of `lower`, the level below.

    `shares` gives the probability that each of some rows has in its own right. What a context has left goes by the
    lower order: to all words if `interpolated`, else only to those with no share.
    """
    logp, backoff = gather(lower, level.suffix), allocate(len(lower), np.float32)

    def normalise(rows: slice) -> None:
        lower_logp = logp[rows].astype(np.float64)
        probability = np.exp(lower_logp)
        contexts, weights = _spread(level.context[rows], shares(rows), probability, lower_logp, interpolated)
        logp[rows], backoff[contexts] = logarithm(probability), logarithm(weights)

    each(normalise, level.blocks())
    return logp, backoff


def renormalised(model: BackoffModel) -> BackoffModel:
    """The same probabilities, with the back-off weights that they call for."""
    logp, backoff = [model.logp[0]], []
    for level, given in zip(model.levels[1:], model.logp[1:], strict=True):
        shares = np.exp(given, dtype=np.float64)
        values, weights = normalise_level(level, shares.__getitem__, logp[-1], interpolated=False)
        logp.append(values)
        backoff.append(weights)
    return BackoffModel(model.words, model.levels, logp, [*backoff, np.zeros(len(logp[-1]), np.float32)])


def logarithm(values: Doubles) -> Doubles:
    """No lower than NEVER."""
    return np.log(np.maximum(values, np.exp(NEVER)))


@njit(cache=True, nogil=True, error_model="numpy")
def _spread(
    context: Ints, shares: Doubles, probability: Doubles, lower_logp: Doubles, interpolated: bool
) -> tuple[Ints, Doubles]:
    """Turn `probability` from the lower order's into this one's. Returns the distinct contexts and their weights."""
    contexts, weights = np.empty(len(context), np.int32), np.empty(len(context), np.float64)
    first = found = 0
    while first < len(context):
        end, total, room, error = first, 0.0, 1.0, 1e-13
        while end < len(context) and context[end] == context[first]:
            total += shares[end]
            if shares[end] > 0:
                room -= probability[end]
                error -= probability[end] * lower_logp[end] * _PRECISION
            end += 1
        left = max(1 - total, _LEAST_LEFT)
        scale = 1.0 if total < 1 else 1 / total
        # A context that has nearly every word has nobody to back off to, and so it is interpolated.
        to_all = interpolated or room < error
        weight = left if to_all else left / room
        for row in range(first, end):
            probability[row] = scale * shares[row] + (weight * probability[row] if to_all or shares[row] == 0 else 0)
        contexts[found], weights[found] = context[first], weight
        first, found = end, found + 1
    return contexts[:found], weights[:found]
