"""The 14 models of Ha et al., over the weighted-average estimator.

Equation 11 replaces only the relative frequencies. So in a frequency model each order's weight comes from the whole
text's counts; the combined ones may be below 1, where a logarithm would be negative.
"""

from functools import lru_cache

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.evidence import CONTEXT, NGRAM, Evidence
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import FORMS, FUNCTIONS, Parameters
from relisten.lm.individual.triggers import Triggers


def probabilities(index: TextIndex, evidence: Evidence, parameters: Parameters) -> Doubles:
    """The evidence may hold more cues and orders than the parameters allow."""
    weights = _relative_weights(index, evidence.cues, parameters)
    combine = _by_frequencies if FORMS[parameters.model].frequencies else _by_probabilities
    return combine(evidence.whole, evidence.cued, weights, parameters.order, 1 / index.unseen if index.unseen else 0.0)


def _relative_weights(index: TextIndex, cues: Triggers, parameters: Parameters) -> Doubles:
    """Each cue's weight, where that of the whole text is 1."""
    form = FORMS[parameters.model]
    first = np.s_[:, : parameters.word_models]
    word = cues.word[first]
    distance = cues.distance[first]
    if form.decayed and form.linear:  # only their ratios matter there, and those must not vanish
        fading = np.exp(np.minimum(distance[:, :1] - distance, 0) / parameters.decay) * (distance < parameters.cache)
    else:
        by_distance = np.exp(-np.arange(parameters.cache + 1) * form.decayed / parameters.decay)
        by_distance[-1] = 0
        fading = by_distance.take(distance, mode="clip")
    weights: Doubles = cues.weight[first] * fading
    if form.weighted:
        weights *= _size_weights(index, parameters.function)[word]
    if form.linear:
        totals = weights.sum(axis=1, keepdims=True)
        weights *= (1 - parameters.weight) / parameters.weight / np.where(totals > 0, totals, 1)
    return weights


@lru_cache(1)
def _size_weights(index: TextIndex, function: str) -> Doubles:
    return FUNCTIONS[function](np.maximum(index.sizes, 2.0)) / FUNCTIONS[function](np.array([float(len(index.ranks))]))


@kernel()
def _by_probabilities(whole: Ints, cued: Ints, weights: Doubles, order: int, unseen: float) -> Doubles:
    results = np.empty(len(whole))
    for i in range(len(whole)):
        total = _weighted_average(whole[i], order, unseen)
        weight = 1.0
        for j in range(weights.shape[1]):
            if weights[i, j] > 0:
                total += weights[i, j] * _weighted_average(cued[i, j], order, 0.0)
                weight += weights[i, j]
        results[i] = total / weight
    return results


@kernel(inline="always", error_model="numpy")
def _weighted_average(counts: Ints, order: int, unseen: float) -> float:
    """Equation 2. If `unseen` is not 0, the unigrams gain one count, and it is an unseen word's share of that."""
    weight = np.log(counts[0, CONTEXT])
    total = weight * max(counts[0, NGRAM], unseen) / (counts[0, CONTEXT] + (unseen > 0))
    for k in range(1, order):
        if counts[k, CONTEXT] < 2:
            break
        mu = np.log(counts[k, CONTEXT]) * (1 << k)
        total += mu * counts[k, NGRAM] / counts[k, CONTEXT]
        weight += mu
    return float(total / weight)


@kernel()
def _by_frequencies(whole: Ints, cued: Ints, weights: Doubles, order: int, unseen: float) -> Doubles:
    results = np.empty(len(whole))
    counts = np.empty((order, 2))
    for i in range(len(whole)):
        counts[:] = whole[i, :order]
        counts[0, CONTEXT] += unseen > 0
        counts[0, NGRAM] = max(counts[0, NGRAM], unseen)
        for j in range(weights.shape[1]):
            for k in range(order):
                if not cued[i, j, k, CONTEXT]:
                    break
                counts[k, CONTEXT] += weights[i, j] * cued[i, j, k, CONTEXT]
                counts[k, NGRAM] += weights[i, j] * cued[i, j, k, NGRAM]
        total = weight = 0.0
        for k in range(order):
            if whole[i, k, CONTEXT] < 2:
                break
            mu = np.log(whole[i, k, CONTEXT]) * (1 << k)
            total += mu * counts[k, NGRAM] / counts[k, CONTEXT]
            weight += mu
        results[i] = total / weight
    return results
