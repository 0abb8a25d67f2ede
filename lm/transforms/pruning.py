"""Makes a back-off model smaller, by relative-entropy pruning (Stolcke, 1998) or by restricting its vocabulary."""

import numpy as np

from relisten.lm.arrays import Bools, Doubles, Floats, Ints
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.ngram.normalising import floored_log, renormalise
from relisten.lm.ngram.subset import model_subset, select_by_vocabulary
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.ngram.vocabulary import VocabularyLimits
from relisten.lm.transforms.marginals import context_probabilities
from relisten.lm.workspace import gather

_MIN_LEFTOVER = 1e-12


def prune(model: BackoffModel, threshold: float = 0.0, size: int | None = None) -> BackoffModel:
    """Drop each n-gram whose loss alone raises perplexity by less than the fraction `threshold`.

    If need be, more are dropped until at most `size` are left. The unigrams all stay, as do the context and suffix of
    every n-gram that stays.
    """
    return prune_by_costs(model, _entropy_costs(model), threshold, size)


def prune_by_costs(model: BackoffModel, costs: list[Floats], threshold: float, size: int | None = None) -> BackoffModel:
    """Prune as `prune` does, given the cost in nats of losing each n-gram. `costs` is changed."""
    # An n-gram costs at least as much as any that needs it.
    for k in range(model.order - 1, 1, -1):
        for rows in (model.levels[k].context, model.levels[k].suffix):
            np.maximum.at(costs[k - 1], rows, costs[k])
    keep = [cost >= np.log1p(threshold) for cost in costs]
    if size is not None:
        _drop_cheapest(costs, keep, size)
    return renormalise(model_subset(model, keep)).trimmed()


def restrict_vocabulary(model: BackoffModel, limits: VocabularyLimits) -> BackoffModel:
    """Drop the words outside the limits, with all their n-grams. Their unigram probability goes to `<unk>`."""
    vocabulary = {*RESERVED, *limits.choose(model.words, np.exp(model.logp[0], dtype=np.float64))}
    kept_words = np.array([word in vocabulary for word in model.words])
    smaller = model_subset(model, select_by_vocabulary(model, kept_words))
    freed_mass = np.exp(model.logp[0][~kept_words], dtype=np.float64).sum()
    smaller.logp[0][UNKNOWN] = floored_log(np.exp(smaller.logp[0][UNKNOWN], dtype=np.float64) + freed_mass)
    return renormalise(smaller).trimmed()


def _drop_cheapest(costs: list[Floats], keep: list[Bools], size: int) -> None:
    """Take the cheapest n-grams out of `keep` until it holds at most `size`."""
    excess = sum(int(kept.sum()) for kept in keep) - size
    if excess <= 0:
        return
    kept_costs = np.concatenate([cost[kept] for cost, kept in zip(costs, keep, strict=True)])
    highest_dropped = np.partition(kept_costs, excess - 1)[excess - 1]
    ties_to_drop = excess - int(np.count_nonzero(kept_costs < highest_dropped))
    # Of equal costs the longest go first, so that no n-gram goes before one that needs it.
    for k in range(len(costs) - 1, 0, -1):
        keep[k] &= costs[k] >= highest_dropped
        tied = np.flatnonzero(keep[k] & (costs[k] == highest_dropped))[:ties_to_drop]
        keep[k][tied] = False
        ties_to_drop -= len(tied)


def _entropy_costs(model: BackoffModel) -> list[Floats]:
    """Return, for each n-gram, the relative entropy in nats between the model with and without it."""
    costs = [np.full(len(model.words), np.inf, np.float32)]
    for k, context_probability in enumerate(context_probabilities(model), 1):
        level = model.levels[k]
        lower_logp = gather(model.logp[k - 1], level.suffix)
        cost = np.empty(len(level), np.float32)
        for rows in level.blocks():
            context = level.context[rows]
            divergence = _divergence_in_context(context - context[0], model.logp[k][rows], lower_logp[rows])
            cost[rows] = context_probability[context] * np.maximum(divergence, 0)
        costs.append(cost)
    return costs


def _divergence_in_context(context: Ints, logp: Floats, lower_logp: Floats) -> Doubles:
    """Return the relative entropy that dropping each n-gram causes within its own context.

    Its word falls to the lower order, and the back-off weight moves to fit, which affects all words that back off.
    """

    def mass_of_unlisted_words(listed: Doubles) -> Doubles:
        return np.maximum(1 - np.bincount(context, listed), _MIN_LEFTOVER)[context]

    own = np.exp(logp, dtype=np.float64)
    lower = np.exp(lower_logp, dtype=np.float64)
    leftover = mass_of_unlisted_words(own)
    lower_leftover = mass_of_unlisted_words(lower)
    old_backoff = np.log(leftover / lower_leftover)
    new_backoff = np.log((leftover + own) / (lower_leftover + lower))
    word_term = own * (logp.astype(np.float64) - lower_logp - new_backoff)
    divergence: Doubles = word_term + leftover * (old_backoff - new_backoff)
    return divergence
