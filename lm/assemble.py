"""Build a back-off model from n-grams that are merely listed, in any order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.lm.ngrams import BackoffModel, Level


class Listed(NamedTuple):
    """N-grams of one length: word ids, an n-gram a row, with natural-log scores."""

    ids: NDArray[np.int32]
    logp: NDArray[np.float32]
    backoff: NDArray[np.float32]

    def plus(self, ids: NDArray[np.int32], logp: float) -> "Listed":
        """These and more n-grams, all with one probability and no back-off."""
        return Listed(
            np.concatenate((self.ids, ids)),
            np.concatenate((self.logp, np.full(len(ids), logp, np.float32))),
            np.concatenate((self.backoff, np.zeros(len(ids), np.float32))),
        )


def assemble(words: tuple[str, ...], listed: list[Listed]) -> BackoffModel:
    """`listed[0]` must hold every word. Of an n-gram listed twice, the first counts.

    Pruning can leave an n-gram without its context or its suffix. These are added with the probability that backing
    off gives them, which changes no score.
    """
    listed = list(listed)
    model = BackoffModel(words, [], [], [])
    keys: list[NDArray[np.int64]] = []
    while model.order < len(listed):
        k = model.order
        ids, logp, backoff = listed[k]
        context, suffix = _rows(ids[:, :-1], keys, len(words)), _rows(ids[:, 1:], keys, len(words))
        missing = np.concatenate((ids[context < 0, :-1], ids[suffix < 0, 1:]))
        if len(missing):
            listed[k - 1] = listed[k - 1].plus(missing, np.nan)
            for built in (model.levels, model.logp, model.backoff, keys):
                built.pop()
            continue
        level_keys, rows = np.unique(context * len(words) + ids[:, -1], return_index=True)
        level = Level(context[rows].astype(np.int32), ids[rows, -1], suffix[rows].astype(np.int32))
        logp = logp[rows]
        if (blank := np.isnan(logp)).any():
            logp[blank] = model.backoff[-1][level.context[blank]] + model.logp[-1][level.suffix[blank]]
        keys.append(level_keys)
        model.levels.append(level)
        model.logp.append(logp)
        model.backoff.append(backoff[rows])
    return model


def _rows(ids: NDArray[np.int32], keys: list[NDArray[np.int64]], size: int) -> NDArray[np.int64]:
    """The row of each n-gram in its level, or -1. `keys` holds each level's sorted `context * size + word`."""
    rows = ids[:, 0].astype(np.int64) if ids.shape[1] else np.zeros(len(ids), np.int64)
    for k in range(1, ids.shape[1]):
        wanted = rows * size + ids[:, k]
        rows = np.searchsorted(keys[k], wanted)
        rows[np.append(keys[k], np.iinfo(np.int64).max)[rows] != wanted] = -1
    return rows
