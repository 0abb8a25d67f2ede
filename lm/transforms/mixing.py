"""Linear interpolation of back-off models, as one back-off model.

Each n-gram of any model gets the weighted sum of all the models' probabilities. Other words back off, which only
approximates their sum. A model gives nothing to a word that it lacks, so the result sums to one over all the words.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from relisten.lm.arrays import Doubles, Floats
from relisten.lm.interface import Table
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN, Corpus, ids_in, numbered
from relisten.lm.ngram.lookup import RowIndex
from relisten.lm.ngram.merging import union
from relisten.lm.ngram.normalising import logarithm, renormalised
from relisten.lm.ngram.trie import FORBIDDEN, NEVER, BackoffModel, Level, Ngrams
from relisten.lm.perplexity import predicted_ids
from relisten.lm.table.hashed import HashedTable
from relisten.lm.workspace import gather

_MOST_ROUNDS = 1000
# In nats: the least that a word of a context counts for, and the most that a context can lower a weight.
_LEAST_LOGP = -20
_MOST_SWAY = 3


def mix(models: Sequence[BackoffModel], weights: Sequence[float], sharpness: float = 0.0) -> BackoffModel:
    """`weights` sum to one. In each context they are scaled by its probability in each model, to the `sharpness`."""
    merged = union(models)[0]
    logps = []
    prior = np.array(weights, np.float32)[:, None]
    shares = prior
    history = np.zeros_like(prior)
    for level, *scores in zip(merged.levels, *(scores_of(model, merged) for model in models), strict=True):
        total = np.zeros(len(level))
        for share, logp in zip(shares, scores, strict=True):
            total += (share[level.context] if sharpness else share) * np.exp(logp, dtype=np.float64)
        logps.append(logarithm(total).astype(np.float32))
        if sharpness and level is not merged.levels[-1]:
            history = history[:, level.context] + np.maximum(scores, _LEAST_LOGP)
            shares = prior * np.exp(np.maximum(sharpness * (history - history.max(axis=0)), -_MOST_SWAY))
            shares /= shares.sum(axis=0)
    return renormalised(BackoffModel(merged.words, merged.levels, logps, []))


def uniform_model(words: Sequence[str]) -> BackoffModel:
    """A unigram model that predicts only these words, all alike."""
    vocabulary = numbered(words)
    logp = np.full(len(vocabulary), -np.log(len(vocabulary) - len(RESERVED)), np.float32)
    logp[: len(RESERVED)] = NEVER
    return BackoffModel(vocabulary, [Level.unigrams(len(vocabulary))], [logp], [np.zeros_like(logp)])


def scores_of(model: BackoffModel, ngrams: Ngrams) -> Iterator[Floats]:
    """For each level, what the model gives each n-gram's last word. In a context, a word that it lacks is `<unk>`."""
    rows = ids = ids_in(model.words, ngrams.words)
    lacking = (ids == UNKNOWN) & (ngrams.levels[0].word != UNKNOWN)
    logp = np.where(lacking, -np.inf, model.logp[0][ids]).astype(np.float32)
    yield logp
    for k, level in enumerate(ngrams.levels[1:], 1):
        logp = gather(logp, level.suffix)
        if k < model.order:
            contexts = gather(rows, level.context)
            rows = RowIndex(model.levels[k]).find(contexts, gather(ids, level.word))
            logp += gather(model.backoff[k - 1], contexts)
            gather(model.logp[k], rows, logp)
            logp[gather(lacking, level.word)] = -np.inf
        yield logp


def fit_weights(models: Sequence[BackoffModel], held_out: Corpus) -> Doubles:
    """The weights under which the text is likeliest."""
    return likeliest_weights(np.array([probabilities(HashedTable.from_model(model), held_out) for model in models]))


def probabilities(table: Table, text: Corpus) -> Doubles:
    """Of each word and sentence end; 0 for a word that the model lacks or forbids."""
    ids = predicted_ids(table, text)
    logp = table.score_text(ids)[0]
    return np.where((ids != UNKNOWN) & (logp > FORBIDDEN), np.exp(logp, dtype=np.float64), 0.0)


def likeliest_weights(chances: Doubles) -> Doubles:
    """By EM, from `probabilities` as models x tokens. Tokens that no model can predict are left out."""
    chances = chances[:, chances.any(axis=0)]
    weights = np.full(len(chances), 1 / len(chances))
    for _ in range(_MOST_ROUNDS if chances.size else 0):
        previous = weights
        weights = weights * (chances / (weights @ chances)).mean(axis=1)
        if np.abs(weights - previous).max() < 1e-6:
            break
    return weights
