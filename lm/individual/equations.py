"""The 14 models of Ha et al., over the weighted-average estimator.

Equation 11 replaces only the relative frequencies. So in a frequency model each order's weight comes from the whole
text's counts; the combined ones may be below 1, where a logarithm would be negative.
"""

import numpy as np
from numba import njit

from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.cues import NO_CUE, Cues
from relisten.lm.individual.evidence import CONTEXT, NGRAM, Evidence
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import FORMS, FUNCTIONS, Parameters


def probabilities(index: TextIndex, evidence: Evidence, parameters: Parameters) -> Doubles:
    """The evidence may hold more cues and orders than the parameters allow."""
    weights = _relative_weights(index, evidence.cues, parameters)
    kernel = _by_frequencies if FORMS[parameters.model].frequencies else _by_probabilities
    return kernel(evidence.whole, evidence.cued, weights, parameters.order, 1 / index.unseen if index.unseen else 0.0)


def _relative_weights(index: TextIndex, cues: Cues, parameters: Parameters) -> Doubles:
    """Each cue's weight, where that of the whole text is 1."""
    form = FORMS[parameters.model]
    first = np.s_[:, : parameters.word_models]
    word, distance = cues.word[first], cues.distance[first]
    weights: Doubles = cues.weight[first] * ((word != NO_CUE) & (distance < parameters.cache))
    if form.weighted:
        function, sizes = FUNCTIONS[parameters.function], np.maximum(index.sizes[word], 2.0)
        weights *= function(sizes) / function(np.array([float(len(index.ranks))]))
    if form.decayed:
        nearest = distance[:, :1] if form.linear else 0  # only their ratios matter there, and those must not vanish
        weights *= np.exp(np.minimum(nearest - distance, 0) / parameters.decay)
    if form.linear:
        totals = weights.sum(axis=1, keepdims=True)
        weights *= (1 - parameters.weight) / parameters.weight / np.where(totals > 0, totals, 1)
    return weights


@njit(cache=True)
def _by_probabilities(whole: Ints, cued: Ints, weights: Doubles, order: int, unseen: float) -> Doubles:
    results = np.empty(len(whole))
    for i in range(len(whole)):
        total, weight = _weighted_average(whole[i], order, unseen), 1.0
        for j in range(weights.shape[1]):
            if weights[i, j] > 0:
                total += weights[i, j] * _weighted_average(cued[i, j], order, 0.0)
                weight += weights[i, j]
        results[i] = total / weight
    return results


@njit(cache=True, inline="always", error_model="numpy")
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


@njit(cache=True)
def _by_frequencies(whole: Ints, cued: Ints, weights: Doubles, order: int, unseen: float) -> Doubles:
    results, counts = np.empty(len(whole)), np.empty((order, 2))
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
