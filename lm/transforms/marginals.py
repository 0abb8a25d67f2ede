"""Estimates how often each context would come up in text drawn from a back-off model. Entropy pruning needs this.

Multiplying the lower orders' probabilities would be simpler, but Kneser-Ney's are far from frequencies. So the model is
run as a Markov chain, whose state is the longest n-gram that the words so far end in. The first word is drawn by the
unigrams, and then `order` more by the whole model.
"""

import numpy as np

from relisten.lm.arrays import Floats
from relisten.lm.ngram.corpus import END, START
from relisten.lm.ngram.trie import BackoffModel, Level
from relisten.lm.workspace import gather, scatter_add


def context_probabilities(model: BackoffModel) -> list[Floats]:
    """Return, for each level but the highest, the probability that the words so far end in each n-gram."""
    levels = model.levels
    top = model.order - 1
    if not top:
        return []
    probability = [np.exp(logp) for logp in model.logp]
    probability[0][START] = 0
    backoff = [np.exp(weights) for weights in model.backoff[:top]]

    state_mass = [probability[0].copy(), *(np.zeros(size, np.float32) for size in model.sizes[1:top])]
    _restart_ended_sentences(levels, state_mass)
    for _ in range(model.order):
        state_mass = _draw_word(levels, probability, backoff, state_mass)
        _restart_ended_sentences(levels, state_mass)
    # Words that end in an n-gram also end in its suffixes.
    for k in range(top - 1, 0, -1):
        state_mass[k - 1] += _sum_by_suffix(levels, k, state_mass[k])
    return state_mass


def _draw_word(
    levels: list[Level], probability: list[Floats], backoff: list[Floats], state_mass: list[Floats]
) -> list[Floats]:
    """Return the distribution over the states after one more word. The weights and probabilities are not logs."""
    top = len(levels) - 1
    consulted = state_mass[top - 1]  # the probability that a context is consulted, at once or by backing off
    highest_order_mass = gather(consulted, levels[top].context) * probability[top]
    next_mass: list[Floats] = []
    for k in range(top - 1, -1, -1):
        backing_off = consulted * backoff[k]
        # A word that the longer context lists is not drawn by backing off.
        listed_above = _sum_by_suffix(levels, k + 1, gather(backing_off, levels[k + 1].context))
        consulted = _sum_by_suffix(levels, k, backing_off)
        if k:
            consulted += state_mass[k - 1]
        next_mass.insert(0, np.maximum(gather(consulted, levels[k].context) - listed_above, 0) * probability[k])
    next_mass[-1] += _sum_by_suffix(levels, top, highest_order_mass)
    return next_mass


def _restart_ended_sentences(levels: list[Level], state_mass: list[Floats]) -> None:
    """Move the mass of every state that ends in `</s>` to the state `<s>`."""
    for level, mass in zip(levels, state_mass, strict=False):
        ended = level.word == END
        state_mass[0][START] += mass[ended].sum()
        mass[ended] = 0


def _sum_by_suffix(levels: list[Level], k: int, values: Floats) -> Floats:
    """Add the value of each n-gram of level `k` to its suffix. All unigrams have the same one: the empty context."""
    if not k:
        total: Floats = values.sum(keepdims=True)
        return total
    return scatter_add(levels[k].suffix, len(levels[k - 1]), lambda rows: values[rows])
