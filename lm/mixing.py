"""Linear interpolation of back-off models, as one back-off model.

Each n-gram of any model gets the weighted sum of all the models' probabilities. Other words back off, which only
approximates their sum. A model gives nothing to a word that it lacks, so the result sums to one over all the words.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from relisten.lm.arrays import Doubles, Floats
from relisten.lm.corpus import UNKNOWN, Corpus, ids_in
from relisten.lm.hashed import HashedTable
from relisten.lm.lookup import RowIndex
from relisten.lm.merging import union
from relisten.lm.ngrams import FORBIDDEN, BackoffModel, Ngrams
from relisten.lm.normalising import logarithm, renormalised
from relisten.lm.perplexity import predicted_ids
from relisten.lm.workspace import gather

_MOST_ROUNDS = 1000


def mix(models: Sequence[BackoffModel], weights: Sequence[float]) -> BackoffModel:
    """`weights` sum to one."""
    merged = union(models)[0]
    sums = [np.zeros(size) for size in merged.sizes]
    for model, weight in zip(models, weights, strict=True):
        for total, logp in zip(sums, _scores(model, merged), strict=True):
            total += weight * np.exp(logp, dtype=np.float64)
    logps = [logarithm(values).astype(np.float32) for values in sums]
    return renormalised(BackoffModel(merged.words, merged.levels, logps, []))


def _scores(model: BackoffModel, ngrams: Ngrams) -> Iterator[Floats]:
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
    """The weights under which the text is likeliest, by EM. Words that no model can predict are left out."""
    rows = []
    for model in models:
        table = HashedTable.from_model(model)
        ids = predicted_ids(table, held_out)
        logp = table.score_text(ids)[0]
        rows.append(np.exp(logp, dtype=np.float64) * ((ids != UNKNOWN) & (logp > FORBIDDEN)))
    probabilities = np.array(rows)[:, np.any(rows, axis=0)]
    weights = np.full(len(models), 1 / len(models))
    for _ in range(_MOST_ROUNDS if probabilities.size else 0):
        previous, weights = weights, weights * (probabilities / (weights @ probabilities)).mean(axis=1)
        if np.abs(weights - previous).max() < 1e-6:
            break
    return weights
