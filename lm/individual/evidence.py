"""Counts each target's n-grams in the global model and in the word models of its triggers.

Counting is the slow part of scoring, and one set of counts serves every equation and setting.
"""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Ints, Longs
from relisten.lm.individual.index import TextIndex, first_at_least
from relisten.lm.individual.triggers import NO_TRIGGER, Triggers

# The last axis of an array of counts: the denominator and the numerator of a relative frequency.
CONTEXT = 0
NGRAM = 1
# A sort key is a trigger word times this, plus the flat index of its cell in a (targets, triggers) array.
_CELLS_PER_WORD = 1 << 32


class Evidence(NamedTuple):
    """The counts from which the probabilities of some targets are computed.

    At order index `k`, CONTEXT counts the `k` words before the target, and NGRAM counts them followed by the target.
    The empty context counts all tokens.
    """

    triggers: Triggers
    global_counts: Ints  # (targets, orders, 2), in the whole text
    triggered_counts: Ints  # (targets, triggers, orders, 2), in each trigger's word model


class WordModels:
    """Counts n-grams in the word models of an index.

    Attributes:
        ranks: A function from a significant word to its word model. It remembers the latest `kept` of them.
    """

    def __init__(self, index: TextIndex, kept: int = 300) -> None:
        self.index = index
        self.ranks = lru_cache(kept)(index.word_model)

    def count(self, contexts: Ints, ngrams: Ints, triggers: Triggers) -> Evidence:
        """Count the targets' `contexts` and `ngrams`, the rank ranges that `TextIndex.extend` takes and returns."""
        empty_context = np.tile(np.array([0, len(self.index.ranks)], np.int32), (len(contexts), 1, 1))
        ranges = np.stack((np.hstack((empty_context, contexts)), ngrams), axis=2)
        triggered_counts = np.zeros((*triggers.word.shape, *ranges.shape[1:3]), np.int32)
        # The cells are grouped by trigger word, so that each word model is fetched once.
        keys = np.sort(triggers.word.ravel() * np.int64(_CELLS_PER_WORD) + np.arange(triggers.word.size))
        words, cells = np.divmod(keys, _CELLS_PER_WORD)
        group_starts = np.flatnonzero(np.diff(words, prepend=NO_TRIGGER)).tolist()
        for start, end in pairwise([*group_starts, len(cells)]):
            _count_in_word_model(self.ranks(int(words[start])), ranges, cells[start:end], triggered_counts)
        global_counts = ranges[..., 1] - ranges[..., 0]
        return Evidence(triggers, global_counts, triggered_counts)


@kernel()
def _count_in_word_model(ranks: Ints, ranges: Ints, cells: Longs, triggered_counts: Ints) -> None:
    """Fill the (target, trigger) `cells` of `triggered_counts` whose word model is `ranks`. Cells are flat indexes.

    `ranges` is (targets, orders, CONTEXT or NGRAM, 2). Each order's range lies within the one before, so each binary
    search goes on within the last one's result.
    """
    for cell in cells:
        target, trigger = divmod(cell, triggered_counts.shape[1])
        triggered_counts[target, trigger, 0, CONTEXT] = len(ranks)
        for kind in (CONTEXT, NGRAM):
            low = 0
            high = len(ranks)
            first_order = 1 if kind == CONTEXT else 0
            for k in range(first_order, ranges.shape[1]):
                if kind == NGRAM and not triggered_counts[target, trigger, k, CONTEXT]:
                    break
                low = first_at_least(ranks, low, high, ranges[target, k, kind, 0])
                high = first_at_least(ranks, low, high, ranges[target, k, kind, 1])
                if low == high:
                    break
                triggered_counts[target, trigger, k, kind] = high - low
