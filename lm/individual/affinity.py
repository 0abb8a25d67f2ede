"""Affinities, which say how much a trigger word raises or lowers the probability of another word.

An affinity is a smoothed pointwise mutual information: the log of the word's count in the trigger's sentences, over the
count that the global model expects there.
"""

from functools import lru_cache

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.individual.evidence import CONTEXT, NGRAM, WordModels
from relisten.lm.individual.triggers import NO_TRIGGER, Triggers

# Added to both the observed and the expected count, so that rare pairs say little. Chosen on dev.
_PSEUDO_COUNT = 0.3
_LRU_BYTES = 1 << 28


class Affinities:
    """Computes affinities from an index, in its word ids. A trigger has no affinity with itself.

    Attributes:
        unigram_probabilities: Each word's relative frequency in the whole text.
        with_all_words: A function from a trigger to its affinity with every word. It remembers the latest results.
    """

    def __init__(self, models: WordModels) -> None:
        self._models = models
        self._index = models.index
        self.unigram_probabilities = (np.diff(self._index.buckets) / len(self._index.ranks)).astype(np.float32)
        self.with_all_words = lru_cache(_LRU_BYTES // self.unigram_probabilities.nbytes)(self._with_all_words)

    def with_targets(self, previous: Ints, words: Ints, triggers: Triggers) -> Doubles:
        """Return (targets, triggers, 2) affinities: with the word as a unigram, and with it after `previous`."""
        buckets = self._index.buckets
        contexts = np.column_stack((buckets[previous], buckets[previous + 1]))[:, None]
        _, global_counts, triggered_counts = self._models.count(contexts, self._index.extend(contexts, words), triggers)
        global_probability = global_counts[..., NGRAM] / np.maximum(global_counts[..., CONTEXT], 1)
        expected = triggered_counts[..., CONTEXT] * global_probability[:, None]
        affinities = np.log((triggered_counts[..., NGRAM] + _PSEUDO_COUNT) / (expected + _PSEUDO_COUNT))
        is_other_word = (triggers.word != NO_TRIGGER) & (triggers.word != words[:, None])
        return np.where(is_other_word[..., None], affinities, 0.0)

    def _with_all_words(self, trigger: int) -> Floats:
        ranks = self._models.ranks(trigger)
        observed = _count_unigrams(ranks, self._index.buckets)
        expected = len(ranks) * self.unigram_probabilities
        affinities = np.log((observed + _PSEUDO_COUNT) / (expected + _PSEUDO_COUNT))
        affinities[trigger] = 0
        return np.asarray(affinities, np.float32)


@kernel()
def _count_unigrams(ranks: Ints, buckets: Ints) -> Floats:
    """Return each word's count in a word model: how many of its sorted `ranks` fall in that word's bucket."""
    counts = np.empty(len(buckets) - 1, np.float32)
    row = 0
    for word in range(len(counts)):
        first_row = row
        while row < len(ranks) and ranks[row] < buckets[word + 1]:
            row += 1
        counts[word] = row - first_row
    return counts
