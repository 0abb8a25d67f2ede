"""Merges back-off models into one by linear interpolation, and fits the interpolation weights.

Each n-gram of any model gets the weighted sum of all the models' probabilities. Other words back off, which only
approximates their sum. A model gives nothing to a word that it lacks, so the result sums to one over all the words.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from relisten.lm.arrays import Doubles, Floats
from relisten.lm.interface import NgramLM
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN, Corpus, ids_in, ordered_vocabulary
from relisten.lm.ngram.lookup import RowIndex
from relisten.lm.ngram.merging import union
from relisten.lm.ngram.normalising import floored_log, renormalise
from relisten.lm.ngram.trie import FORBIDDEN, NEVER, BackoffModel, Level, Ngrams
from relisten.lm.perplexity import predicted_ids
from relisten.lm.table.hashed import HashedTable
from relisten.lm.workspace import gather

_MAX_EM_ITERATIONS = 1000
_EM_TOLERANCE = 1e-6
# For context-dependent weights: the least that a word of the context counts for, and the most that a weight can fall.
_MIN_CONTEXT_WORD_LOGP = -20
_MAX_WEIGHT_DROP_NATS = 3


def mix(models: Sequence[BackoffModel], weights: Sequence[float], sharpness: float = 0.0) -> BackoffModel:
    """Interpolate the models with `weights`, which sum to one.

    With a `sharpness`, the weights depend on the context (Bayesian interpolation): each is scaled by the context's
    probability in its model, raised to that power.
    """
    merged = union(models)[0]
    mixed_logp = []
    prior = np.array(weights, np.float32)[:, None]
    # Both are models x contexts.
    context_weights = prior
    context_logp = np.zeros_like(prior)
    for level, *logp_by_model in zip(merged.levels, *(score_ngrams(model, merged) for model in models), strict=True):
        total = np.zeros(len(level))
        for weight, logp in zip(context_weights, logp_by_model, strict=True):
            total += (weight[level.context] if sharpness else weight) * np.exp(logp, dtype=np.float64)
        mixed_logp.append(floored_log(total).astype(np.float32))
        if sharpness and level is not merged.levels[-1]:
            context_logp = context_logp[:, level.context] + np.maximum(logp_by_model, _MIN_CONTEXT_WORD_LOGP)
            context_weights = _posterior_weights(prior, context_logp, sharpness)
    return renormalise(BackoffModel(merged.words, merged.levels, mixed_logp, backoff=[]))


def uniform_model(words: Sequence[str]) -> BackoffModel:
    """Make a unigram model that predicts only these words, all with the same probability."""
    vocabulary = ordered_vocabulary(words)
    logp = np.full(len(vocabulary), -np.log(len(vocabulary) - len(RESERVED)), np.float32)
    logp[: len(RESERVED)] = NEVER
    return BackoffModel(vocabulary, [Level.unigrams(len(vocabulary))], logp=[logp], backoff=[np.zeros_like(logp)])


def score_ngrams(model: BackoffModel, ngrams: Ngrams) -> Iterator[Floats]:
    """Yield, for each level of `ngrams`, the log probability that the model gives each n-gram's last word.

    A word that the model lacks gets -inf, and counts as `<unk>` in a context.
    """
    ids = ids_in(model.words, ngrams.words)
    is_oov = (ids == UNKNOWN) & (ngrams.levels[0].word != UNKNOWN)
    logp = np.where(is_oov, -np.inf, model.logp[0][ids]).astype(np.float32)
    yield logp
    model_rows = ids  # negative for an n-gram that the model lacks, which `gather` skips
    for k, level in enumerate(ngrams.levels[1:], 1):
        logp = gather(logp, level.suffix)
        if k < model.order:
            contexts = gather(model_rows, level.context)
            model_rows = RowIndex(model.levels[k]).find(contexts, gather(ids, level.word))
            logp += gather(model.backoff[k - 1], contexts)
            gather(model.logp[k], model_rows, out=logp)
            logp[gather(is_oov, level.word)] = -np.inf
        yield logp


def fit_weights(models: Sequence[BackoffModel], held_out: Corpus) -> Doubles:
    """Find the interpolation weights under which the held-out text is likeliest."""
    by_model = [token_probabilities(HashedTable.from_model(model), held_out) for model in models]
    return fit_weights_by_em(np.array(by_model))


def token_probabilities(model: NgramLM, text: Corpus) -> Doubles:
    """Return the probability of each word and sentence end. A word that the model lacks or forbids gets 0."""
    ids = predicted_ids(model, text)
    logp = model.score_text(ids)[0]
    return np.where((ids != UNKNOWN) & (logp > FORBIDDEN), np.exp(logp, dtype=np.float64), 0.0)


def fit_weights_by_em(probabilities: Doubles) -> Doubles:
    """Find the maximum-likelihood interpolation weights by EM, from probabilities given as models x tokens.

    Tokens that no model can predict are left out.
    """
    probabilities = probabilities[:, probabilities.any(axis=0)]
    weights = np.full(len(probabilities), 1 / len(probabilities))
    if not probabilities.size:
        return weights
    for _ in range(_MAX_EM_ITERATIONS):
        previous = weights
        weights = weights * (probabilities / (weights @ probabilities)).mean(axis=1)
        if np.abs(weights - previous).max() < _EM_TOLERANCE:
            break
    return weights


def _posterior_weights(prior: Floats, context_logp: Floats, sharpness: float) -> Floats:
    """Return each model's weight in each context, as models x contexts."""
    log_scale = np.maximum(sharpness * (context_logp - context_logp.max(axis=0)), -_MAX_WEIGHT_DROP_NATS)
    weights: Floats = prior * np.exp(log_scale)
    weights /= weights.sum(axis=0)
    return weights
