"""The equations of the 14 models of Ha et al., which turn counts into probabilities.

All use the weighted-average estimator (equations 2 and 3), which interpolates the relative frequencies of all orders.
A probability model (section 3) averages the estimates of the global model and the word models. A frequency model
(section 4) adds up their counts first.
"""

from functools import lru_cache

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.evidence import CONTEXT, NGRAM, Evidence
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import FORMS, FUNCTIONS, Parameters
from relisten.lm.individual.triggers import Triggers

# Equation 3 weighs an order by the log of its context's count, so a rarer context has no weight.
_MIN_CONTEXT_COUNT = 2
# A word and its sentence end. Words without a word model are given this size too, so that every logarithm is positive.
_MIN_WORD_MODEL_TOKENS = 2.0


def paper_probabilities(index: TextIndex, evidence: Evidence, parameters: Parameters) -> Doubles:
    """Return each target's probability. The evidence may hold more triggers and orders than the parameters use."""
    weights = _word_model_weights(index, evidence.triggers, parameters)
    # The words that never occur share one extra count.
    unseen_count = 1 / index.unseen if index.unseen else 0.0
    combine = _combine_frequencies if FORMS[parameters.model].frequencies else _combine_probabilities
    return combine(evidence.global_counts, evidence.triggered_counts, weights, parameters.order, unseen_count)


def _word_model_weights(index: TextIndex, triggers: Triggers, parameters: Parameters) -> Doubles:
    """Return the weights of the triggers' word models, as (targets, triggers), where the global model's is 1."""
    form = FORMS[parameters.model]
    used = np.s_[:, : parameters.word_models]
    weights: Doubles = triggers.weight[used] * _distance_weights(triggers.distance[used], parameters)
    if form.weighted:
        weights *= _size_weights(index, parameters.function)[triggers.word[used]]
    if form.linear:
        totals = weights.sum(axis=1, keepdims=True)
        weights *= (1 - parameters.weight) / parameters.weight / np.where(totals > 0, totals, 1)
    return weights


def _distance_weights(distances: Ints, parameters: Parameters) -> Doubles:
    """Return exp(-distance / decay), or 1 for a model that does not decay. Beyond the cache, return 0."""
    form = FORMS[parameters.model]
    if form.decayed and form.linear:
        # Equation 10 normalises the weights. Distances count from the first trigger's, so that they cannot all
        # underflow.
        relative = np.exp(np.minimum(distances[:, :1] - distances, 0) / parameters.decay)
        return np.where(distances < parameters.cache, relative, 0.0)
    if form.decayed:
        by_distance = np.exp(-np.arange(parameters.cache + 1) / parameters.decay)
    else:
        by_distance = np.ones(parameters.cache + 1)
    by_distance[-1] = 0
    return np.asarray(by_distance.take(distances, mode="clip"))


@lru_cache(1)
def _size_weights(index: TextIndex, function: str) -> Doubles:
    """Return the β of equation 8 for each word's model, over that of the global model."""
    beta = FUNCTIONS[function]
    global_size = np.array([float(len(index.ranks))])
    return beta(np.maximum(index.sizes, _MIN_WORD_MODEL_TOKENS)) / beta(global_size)


@kernel()
def _combine_probabilities(
    global_counts: Ints, triggered_counts: Ints, weights: Doubles, order: int, unseen_count: float
) -> Doubles:
    """Compute equations 6 to 10. The counts are shaped as in `Evidence`, and `weights` is (targets, triggers)."""
    results = np.empty(len(global_counts))
    for target in range(len(global_counts)):
        total = _weighted_average(global_counts[target], order, unseen_count)
        total_weight = 1.0
        for trigger in range(weights.shape[1]):
            weight = weights[target, trigger]
            if weight > 0:
                total += weight * _weighted_average(triggered_counts[target, trigger], order, 0.0)
                total_weight += weight
        results[target] = total / total_weight
    return results


@kernel(inline="always", error_model="numpy")
def _weighted_average(counts: Ints, order: int, unseen_count: float) -> float:
    """Compute equation 2 from one model's counts, shaped (orders, CONTEXT or NGRAM).

    If `unseen_count` is not 0, it is the count of an unseen word, and the text has one more token for all of those.
    """
    extra_tokens = 1 if unseen_count > 0 else 0
    mu_sum = np.log(counts[0, CONTEXT])
    total = mu_sum * max(counts[0, NGRAM], unseen_count) / (counts[0, CONTEXT] + extra_tokens)
    for k in range(1, order):
        if counts[k, CONTEXT] < _MIN_CONTEXT_COUNT:
            break
        mu = np.log(counts[k, CONTEXT]) * (1 << k)
        total += mu * counts[k, NGRAM] / counts[k, CONTEXT]
        mu_sum += mu
    return float(total / mu_sum)


@kernel()
def _combine_frequencies(
    global_counts: Ints, triggered_counts: Ints, weights: Doubles, order: int, unseen_count: float
) -> Doubles:
    """Compute equations 11 to 15, from the same arguments as `_combine_probabilities`.

    Equation 11 replaces only the relative frequencies, so each order's weight μ comes from the global counts. The
    combined counts may be below 1, where a logarithm would be negative.
    """
    results = np.empty(len(global_counts))
    counts = np.empty((order, 2))
    for target in range(len(global_counts)):
        counts[:] = global_counts[target, :order]
        if unseen_count > 0:
            counts[0, CONTEXT] += 1
            counts[0, NGRAM] = max(counts[0, NGRAM], unseen_count)
        for trigger in range(weights.shape[1]):
            weight = weights[target, trigger]
            for k in range(order):
                if not triggered_counts[target, trigger, k, CONTEXT]:
                    break
                counts[k, CONTEXT] += weight * triggered_counts[target, trigger, k, CONTEXT]
                counts[k, NGRAM] += weight * triggered_counts[target, trigger, k, NGRAM]
        total = 0.0
        mu_sum = 0.0
        for k in range(order):
            if global_counts[target, k, CONTEXT] < _MIN_CONTEXT_COUNT:
                break
            mu = np.log(global_counts[target, k, CONTEXT]) * (1 << k)
            total += mu * counts[k, NGRAM] / counts[k, CONTEXT]
            mu_sum += mu
        results[target] = total / mu_sum
    return results
