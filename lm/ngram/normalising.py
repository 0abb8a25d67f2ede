"""Make every context sum to one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.ngram.corpus import START
from relisten.lm.ngram.trie import FORBIDDEN, NEVER, BackoffModel, Level
from relisten.lm.workspace import allocate, each, gather

# What a context always leaves for other words, so that rounding never makes one impossible.
_LEAST_LEFT = 1e-9
# A thousand times the relative error of a float32.
_PRECISION = 6e-5


def normalise_level(
    level: Level,
    shares: Callable[[slice], tuple[Doubles, Doubles]],
    lower: Floats,
    interpolated: bool,
    complete: bool = False,
) -> tuple[Floats, Floats]:
    """The level's log probabilities, and the back-off weight of each row of `lower`, the level below.

    `shares` gives the probability that each of some rows has in its own right, and how far it counts as seen, from 0
    to 1. What a context has left goes by the lower order: to all words if `interpolated`, else to the unseen ones.
    A level is `complete` if every word has a row, as among unigrams, and then their sum is known without rounding.
    """
    logp = gather(lower, level.suffix)
    backoff = allocate(len(lower), np.float32)

    def normalise(rows: slice) -> None:
        lower_logp = logp[rows].astype(np.float64)
        probability = np.exp(lower_logp)
        (own, seen) = shares(rows)
        contexts, weights = _spread(level.context[rows], own, seen, probability, lower_logp, interpolated, complete)
        logp[rows] = logarithm(probability)
        backoff[contexts] = logarithm(weights)

    each(normalise, level.blocks())
    return logp, backoff


def renormalised(model: BackoffModel) -> BackoffModel:
    """The same probabilities, with the back-off weights that they call for. The model may have none yet.

    Some toolkits predict `<s>`, or write unigrams that do not sum to one. Both are put right.
    """
    unigrams = np.exp(model.logp[0], dtype=np.float64) * (model.levels[0].word != START)
    logp = [logarithm(unigrams / (unigrams.sum() or 1)).astype(np.float32)]
    backoff = []
    for k, level in enumerate(model.levels[1:], 1):
        values, weights = normalise_level(level, partial(_listed, level, model.logp[k]), logp[-1], interpolated=False)
        if model.backoff and (strict := model.backoff[k - 1] < FORBIDDEN).any():
            whole = np.bincount(level.context, np.exp(values, dtype=np.float64), len(weights)) > 1 - 1e-4
            weights[strict & whole] = NEVER
        logp.append(values)
        backoff.append(weights)
    return BackoffModel(model.words, model.levels, logp, [*backoff, np.zeros(len(logp[-1]), np.float32)])


def _listed(level: Level, logp: Floats, rows: slice) -> tuple[Doubles, Doubles]:
    return np.exp(logp[rows], dtype=np.float64) * (level.word[rows] != START), np.ones(rows.stop - rows.start)


def logarithm(values: Doubles) -> Doubles:
    """No lower than NEVER."""
    return np.log(np.maximum(values, np.exp(NEVER)))


@kernel(nogil=True, error_model="numpy")
def _spread(
    context: Ints,
    shares: Doubles,
    seen: Doubles,
    probability: Doubles,
    lower_logp: Doubles,
    interpolated: bool,
    complete: bool,
) -> tuple[Ints, Doubles]:
    """Turn `probability` from the lower order's into this one's. Returns the distinct contexts and their weights."""
    contexts = np.empty(len(context), np.int32)
    weights = np.empty(len(context), np.float64)
    first = found = 0
    while first < len(context):
        # The lower order's probability of the unseen words that have rows, and of the words that have none.
        end = first
        total = 0.0
        listed = 0.0
        unlisted = 1.0
        error = 1e-13
        while end < len(context) and context[end] == context[first]:
            total += shares[end]
            listed += (1 - seen[end]) * probability[end]
            unlisted -= probability[end]
            error -= probability[end] * lower_logp[end] * _PRECISION
            end += 1
        left = max(1 - total, _LEAST_LEFT)
        scale = 1.0 if left > _LEAST_LEFT else (1 - left) / total
        if complete:
            unlisted = 0.0
            error = 1e-13
        # A context that has seen nearly every word has nobody to back off to, and so it is interpolated.
        to_all = interpolated or listed + unlisted < error
        weight = left if to_all else left / (listed + unlisted)
        for row in range(first, end):
            probability[row] = scale * shares[row] + weight * probability[row] * (1 if to_all else 1 - seen[row])
        contexts[found] = context[first]
        weights[found] = weight
        first = end
        found = found + 1
    return contexts[:found], weights[:found]
