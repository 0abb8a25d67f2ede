"""Make a back-off model smaller: by relative entropy (Stolcke, 1998), or by dropping words."""

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.ngram.normalising import logarithm, renormalised
from relisten.lm.ngram.subset import made_of, model_subset
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.ngram.vocabulary import Limits
from relisten.lm.transforms.marginals import context_probabilities
from relisten.lm.workspace import gather

_TINY = 1e-12


def prune(model: BackoffModel, threshold: float = 0.0, size: int | None = None) -> BackoffModel:
    """Drop the n-grams whose loss alone raises perplexity by less than the fraction `threshold`, and more if need be,
    until at most `size` are left. The unigrams all stay, as do the context and suffix of every n-gram that stays.
    """
    return prune_by(model, _costs(model), threshold, size)


def prune_by(model: BackoffModel, costs: list[Floats], threshold: float, size: int | None = None) -> BackoffModel:
    """As `prune`, with the loss of each n-gram given in nats. `costs` is changed."""
    for k in range(model.order - 1, 1, -1):
        for rows in (model.levels[k].context, model.levels[k].suffix):
            np.maximum.at(costs[k - 1], rows, costs[k])
    keep = [cost >= np.log1p(threshold) for cost in costs]
    if size is not None and (excess := sum(int(kept.sum()) for kept in keep) - size) > 0:
        # Of equal costs the longest go first, since an n-gram costs no less than one that needs it.
        candidates = np.concatenate([cost[kept] for cost, kept in zip(costs, keep, strict=True)])
        limit = np.partition(candidates, excess - 1)[excess - 1]
        excess -= int(np.count_nonzero(candidates < limit))
        for cost, kept in zip(costs[:0:-1], keep[:0:-1], strict=True):
            kept &= cost >= limit
            tied = np.flatnonzero(kept & (cost == limit))[:excess]
            kept[tied] = False
            excess -= len(tied)
    return renormalised(model_subset(model, keep)).trimmed()


def restricted(model: BackoffModel, limits: Limits) -> BackoffModel:
    """Without the n-grams of other words. Their unigram probability goes to `<unk>`."""
    vocabulary = {*RESERVED, *limits.choose(model.words, np.exp(model.logp[0], dtype=np.float64))}
    kept = np.array([word in vocabulary for word in model.words])
    smaller = model_subset(model, made_of(model, kept))
    freed = np.exp(model.logp[0][~kept], dtype=np.float64).sum()
    smaller.logp[0][UNKNOWN] = logarithm(np.exp(smaller.logp[0][UNKNOWN], dtype=np.float64) + freed)
    return renormalised(smaller).trimmed()


def _costs(model: BackoffModel) -> list[Floats]:
    """For each n-gram, the relative entropy between the model with and without it, in nats."""
    costs = [np.full(len(model.words), np.inf, np.float32)]
    for k, (level, chances) in enumerate(zip(model.levels[1:], context_probabilities(model), strict=True), 1):
        lower = gather(model.logp[k - 1], level.suffix)
        cost = np.empty(len(level), np.float32)
        for rows in level.blocks():
            context = level.context[rows]
            change = _change(context - context[0], model.logp[k][rows], lower[rows])
            cost[rows] = chances[context] * np.maximum(change, 0)
        costs.append(cost)
    return costs


def _change(context: Ints, logp: Floats, lower_logp: Floats) -> Doubles:
    """Within its context: the n-gram's word falls to the lower order, and the back-off weight moves to fit."""
    own = np.exp(logp, dtype=np.float64)
    lower = np.exp(lower_logp, dtype=np.float64)
    left, room = (np.maximum(1 - np.bincount(context, values), _TINY)[context] for values in (own, lower))
    backoff = np.log((left + own) / (room + lower))
    change: Doubles = own * (logp.astype(np.float64) - lower_logp - backoff) + left * (np.log(left / room) - backoff)
    return change
