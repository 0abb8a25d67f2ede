"""Computes back-off weights, so that the probabilities of all words sum to one in every context."""

from collections.abc import Callable
from functools import partial

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.ngram.corpus import START
from relisten.lm.ngram.trie import FORBIDDEN, NEVER, BackoffModel, Level
from relisten.lm.workspace import allocate, gather, run_tasks

# The mass that a context always leaves for other words, so that rounding never makes one impossible.
_MIN_LEFTOVER = 1e-9
# A thousand times the relative error of a float32.
_RELATIVE_ERROR = 6e-5
_MIN_ERROR = 1e-13
# A context whose own n-grams have more mass than this leaves nothing for other words.
_FULL_MASS = 1 - 1e-4


def normalise_level(
    level: Level,
    discounted: Callable[[slice], tuple[Doubles, Doubles]],
    lower_logp: Floats,
    interpolated: bool,
    complete: bool = False,
) -> tuple[Floats, Floats]:
    """Return the level's log probabilities, and the log back-off weight of each row of the level below.

    Args:
        level: The n-grams of one length.
        discounted: Gives two arrays for a slice of rows: each n-gram's discounted probability, to which the lower
            order has added nothing yet; and how far it counts as seen, from 0 to 1.
        lower_logp: The log probabilities of the level below, by which a context's leftover mass is divided.
        interpolated: Whether the leftover mass goes to all words, or only to the unseen ones.
        complete: Whether every word has a row, as among unigrams. Their sum is then known without rounding.
    """
    logp = gather(lower_logp, level.suffix)  # each block is the lower order's until it is normalised
    backoff = allocate(len(lower_logp), np.float32)

    def normalise_block(rows: slice) -> None:
        block_lower_logp = logp[rows].astype(np.float64)
        probability = np.exp(block_lower_logp)
        own_probability, seen = discounted(rows)
        contexts, weights = _spread_leftover(
            context=level.context[rows],
            discounted=own_probability,
            seen=seen,
            probability=probability,
            lower_logp=block_lower_logp,
            interpolated=interpolated,
            complete=complete,
        )
        logp[rows] = floored_log(probability)
        backoff[contexts] = floored_log(weights)

    run_tasks(normalise_block, level.blocks())
    return logp, backoff


def renormalise(model: BackoffModel) -> BackoffModel:
    """Return a model with the same probabilities, and the back-off weights that they call for.

    `model` need not have any weights yet. Some toolkits predict `<s>`, or write unigrams that do not sum to one; both
    are put right. A context that forbade backing off, as in a strict grammar, still does if it has lost no mass.
    """
    unigrams = np.exp(model.logp[0], dtype=np.float64)
    unigrams[START] = 0
    logp = [floored_log(unigrams / (unigrams.sum() or 1)).astype(np.float32)]
    backoff = []
    for k, level in enumerate(model.levels[1:], 1):
        listed = partial(_listed_probabilities, level, model.logp[k])
        level_logp, weights = normalise_level(level, listed, logp[-1], interpolated=False)
        if model.backoff:
            strict = model.backoff[k - 1] < FORBIDDEN
            if strict.any():
                mass = np.bincount(level.context, np.exp(level_logp, dtype=np.float64), len(weights))
                weights[strict & (mass > _FULL_MASS)] = NEVER
        logp.append(level_logp)
        backoff.append(weights)
    backoff.append(np.zeros(len(logp[-1]), np.float32))
    return BackoffModel(model.words, model.levels, logp, backoff)


def floored_log(values: Doubles) -> Doubles:
    """Return the natural logarithm, but no lower than NEVER."""
    return np.log(np.maximum(values, np.exp(NEVER)))


def _listed_probabilities(level: Level, logp: Floats, rows: slice) -> tuple[Doubles, Doubles]:
    """Give `normalise_level` the probabilities that a model lists, with none for `<s>`. Every n-gram counts as seen."""
    probability = np.exp(logp[rows], dtype=np.float64)
    probability[level.word[rows] == START] = 0
    return probability, np.ones(rows.stop - rows.start)


@kernel(nogil=True, error_model="numpy")
def _spread_leftover(
    context: Ints,
    discounted: Doubles,
    seen: Doubles,
    probability: Doubles,
    lower_logp: Doubles,
    interpolated: bool,
    complete: bool,
) -> tuple[Ints, Doubles]:
    """Turn `probability` from the lower order's into this order's, in place. All arrays have an entry for each n-gram.

    Returns the distinct contexts and their back-off weights, which are not logs.
    """
    contexts = np.empty(len(context), np.int32)
    weights = np.empty(len(context), np.float64)
    first = 0
    context_count = 0
    while first < len(context):
        end = first
        own_mass = 0.0
        # The lower order's mass for the unseen words that have rows, and for the words that have none.
        unseen_mass = 0.0
        unlisted_mass = 1.0
        rounding_error = _MIN_ERROR
        while end < len(context) and context[end] == context[first]:
            own_mass += discounted[end]
            unseen_mass += (1 - seen[end]) * probability[end]
            unlisted_mass -= probability[end]
            rounding_error -= probability[end] * lower_logp[end] * _RELATIVE_ERROR
            end += 1
        leftover = max(1 - own_mass, _MIN_LEFTOVER)
        scale = 1.0 if leftover > _MIN_LEFTOVER else (1 - leftover) / own_mass
        if complete:
            unlisted_mass = 0.0
            rounding_error = _MIN_ERROR
        # A context that has seen nearly every word has none to back off to, and so it is interpolated.
        to_all_words = interpolated or unseen_mass + unlisted_mass < rounding_error
        weight = leftover if to_all_words else leftover / (unseen_mass + unlisted_mass)
        for row in range(first, end):
            eligible = 1.0 if to_all_words else 1 - seen[row]
            probability[row] = scale * discounted[row] + weight * probability[row] * eligible
        contexts[context_count] = context[first]
        weights[context_count] = weight
        context_count += 1
        first = end
    return contexts[:context_count], weights[:context_count]
