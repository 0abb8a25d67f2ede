"""How much a cue raises or lowers each other word: the log of how often they share a sentence, over chance."""

from functools import lru_cache

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.individual.evidence import CONTEXT, NGRAM, WordModels
from relisten.lm.individual.triggers import NO_TRIGGER, Triggers

# Added to the count that is seen and to the one that is expected, so that rare pairs say little. Chosen on dev.
_PRIOR = 0.3
_KEPT_BYTES = 1 << 28


class Affinities:
    """Words are in the index's ids. A cue has no affinity with itself."""

    def __init__(self, models: WordModels) -> None:
        self._models = models
        self._index = models.index
        self.shares = (np.diff(self._index.buckets) / len(self._index.ranks)).astype(np.float32)
        self.with_all = lru_cache(_KEPT_BYTES // self.shares.nbytes)(self._with_all)

    def of(self, previous: Ints, words: Ints, cues: Triggers) -> Doubles:
        """Targets x cues x 2: for the word in general, and for the word after the `previous` one."""
        contexts = np.column_stack((self._index.buckets[previous], self._index.buckets[previous + 1]))[:, None]
        _, whole, cued = self._models.evidence(contexts, self._index.extend(contexts, words), cues)
        expected = cued[..., CONTEXT] * (whole[..., NGRAM] / np.maximum(whole[..., CONTEXT], 1))[:, None]
        others = (cues.word != NO_TRIGGER) & (cues.word != words[:, None])
        return np.where(others[..., None], np.log((cued[..., NGRAM] + _PRIOR) / (expected + _PRIOR)), 0.0)

    def _with_all(self, cue: int) -> Floats:
        ranks = self._models.ranks(cue)
        values = np.log((_by_word(ranks, self._index.buckets) + _PRIOR) / (len(ranks) * self.shares + _PRIOR))
        values[cue] = 0
        return np.asarray(values, np.float32)


@kernel()
def _by_word(ranks: Ints, buckets: Ints) -> Floats:
    counts = np.empty(len(buckets) - 1, np.float32)
    at = 0
    for word in range(len(counts)):
        first = at
        while at < len(ranks) and ranks[at] < buckets[word + 1]:
            at += 1
        counts[word] = at - first
    return counts
