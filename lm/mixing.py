"""Linear interpolation of back-off models, as one back-off model.

Each n-gram of any model gets the weighted sum of all the models' probabilities. Other words back off, which only
approximates their sum. A model gives nothing to a word that it lacks, so the result sums to one over all the words.
"""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Doubles
from relisten.lm.corpus import START, UNKNOWN, Corpus
from relisten.lm.hashed import HashedTable
from relisten.lm.merging import union
from relisten.lm.ngrams import NEVER, BackoffModel
from relisten.lm.normalising import logarithm, renormalised
from relisten.lm.perplexity import predicted_ids
from relisten.lm.workspace import gather

_MOST_ROUNDS = 1000


def mix(models: Sequence[BackoffModel], weights: Sequence[float]) -> BackoffModel:
    """`weights` sum to one."""
    merged, places = union(models)
    sums = [np.zeros(size) for size in merged.sizes]
    for model, rows, weight in zip(models, places, weights, strict=True):
        logp = np.full(len(merged.words), -np.inf, np.float32)
        for k, level in enumerate(merged.levels):
            if k:
                backoff = np.zeros(len(logp), np.float32)
                if k < model.order:
                    backoff[rows[k - 1]] = model.backoff[k - 1]
                logp = gather(logp, level.suffix) + gather(backoff, level.context)
            if k < model.order:
                logp[rows[k]] = model.logp[k]
            sums[k] += weight * np.exp(logp, dtype=np.float64)
    sums[0][START] = 0  # some toolkits give it a probability, and few of their unigrams sum to exactly one
    sums[0] /= sums[0].sum()
    logps = [logarithm(values).astype(np.float32) for values in sums]
    return renormalised(BackoffModel(merged.words, merged.levels, logps, []))


def fit_weights(models: Sequence[BackoffModel], held_out: Corpus) -> Doubles:
    """The weights under which the text is likeliest, by EM. Words that no model can predict are left out."""
    rows = []
    for model in models:
        table = HashedTable.from_model(model)
        ids = predicted_ids(table, held_out)
        logp = table.score_text(ids)[0]
        rows.append(np.exp(logp, dtype=np.float64) * ((ids != UNKNOWN) & (logp > 0.9 * NEVER)))
    probabilities = np.array(rows)[:, np.any(rows, axis=0)]
    weights = np.full(len(models), 1 / len(models))
    for _ in range(_MOST_ROUNDS if probabilities.size else 0):
        previous, weights = weights, weights * (probabilities / (weights @ probabilities)).mean(axis=1)
        if np.abs(weights - previous).max() < 1e-6:
            break
    return weights
