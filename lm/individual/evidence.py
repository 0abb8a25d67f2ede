"""The counts that all the equations are made of."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lm.arrays import Ints, Longs
from relisten.lm.individual.index import TextIndex, first_at_least
from relisten.lm.individual.triggers import NO_TRIGGER, Triggers

CONTEXT = 0
NGRAM = 1
_CELL = 1 << 32


class Evidence(NamedTuple):
    """`whole[i, k]` counts target `i`'s last `k` words of CONTEXT in the whole text, and its NGRAM with them.

    `cued[i, j, k]` does so in the sentences of its cue `j`. The empty context counts all tokens.
    """

    cues: Triggers
    whole: Ints
    cued: Ints


class WordModels:
    """Counts in an index's word models, and keeps the latest of them at hand."""

    def __init__(self, index: TextIndex, kept: int = 300) -> None:
        self.index = index
        self.ranks = lru_cache(kept)(index.word_model)

    def evidence(self, contexts: Ints, ngrams: Ints, cues: Triggers) -> Evidence:
        """`contexts` and `ngrams` are what `TextIndex.extend` takes and gives."""
        everything = np.tile(np.array([0, len(self.index.ranks)], np.int32), (len(contexts), 1, 1))
        ranges = np.stack((np.hstack((everything, contexts)), ngrams), axis=2)
        cued = np.zeros((*cues.word.shape, *ranges.shape[1:3]), np.int32)
        words, cells = np.divmod(np.sort(cues.word.ravel() * np.int64(_CELL) + np.arange(cues.word.size)), _CELL)
        firsts = np.flatnonzero(np.diff(words, prepend=NO_TRIGGER)).tolist()
        for first, last in zip(firsts, [*firsts[1:], len(cells)], strict=False):
            _count(self.ranks(int(words[first])), ranges, cells[first:last], cued)
        return Evidence(cues, ranges[..., 1] - ranges[..., 0], cued)


@kernel()
def _count(ranks: Ints, ranges: Ints, cells: Longs, cued: NDArray[np.int32]) -> None:
    """Fill some targets x cues `cells` that have the word model `ranks`. Each range lies within the one before."""
    for cell in cells:
        i, j = divmod(cell, cued.shape[1])
        cued[i, j, 0, CONTEXT] = len(ranks)
        for kind in (CONTEXT, NGRAM):
            low = 0
            high = len(ranks)
            for k in range(kind == CONTEXT, ranges.shape[1]):
                if kind == NGRAM and not cued[i, j, k, CONTEXT]:
                    break
                low = first_at_least(ranks, low, high, ranges[i, k, kind, 0])
                high = first_at_least(ranks, low, high, ranges[i, k, kind, 1])
                if low == high:
                    break
                cued[i, j, k, kind] = high - low
