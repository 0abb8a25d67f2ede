"""A decaying cache LM: the unigrams, bigrams and trigrams of the document so far, with older ones counting for less."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.evidence import CONTEXT, NGRAM
from relisten.lm.individual.index import first_at_least
from relisten.lm.individual.triggers import RunningWords, TargetPositions
from relisten.lm.ngram.corpus import END

CACHE_ORDER = 3
_CACHE_TOKENS = 5000
# An occurrence's weight falls with its distance in tokens, by a power law.
_DECAY_SCALE_TOKENS = 20
_DECAY_EXPONENT = -0.7
_WEIGHT_BY_DISTANCE = (1 + np.arange(_CACHE_TOKENS) / _DECAY_SCALE_TOKENS) ** _DECAY_EXPONENT
# For each order: its greatest weight, where the static LM's is 1, and the context count at which it has half of that.
_MAX_WEIGHTS = np.array([0.4, 0.35, 0.3])
_HALF_WEIGHT_COUNTS = np.array([200.0, 1.0, 0.1])


def interpolate_with_cache(
    static: Doubles, history: Ints, words: Ints, running: RunningWords, positions: TargetPositions
) -> Doubles:
    """Interpolate each target's `static` probability with the cache LM's.

    `history` holds the two words before each target, latest first. The more often an order's context is in the cache,
    the more weight that order gets.
    """
    counts = _count_in_cache(history, words, running, positions, _WEIGHT_BY_DISTANCE)
    saturation = counts[..., CONTEXT] + _HALF_WEIGHT_COUNTS
    cache_weight = (counts[..., CONTEXT] / saturation) @ _MAX_WEIGHTS
    weighted_cache_probability = (counts[..., NGRAM] / saturation) @ _MAX_WEIGHTS
    return np.asarray((static + weighted_cache_probability) / (1 + cache_weight))


@kernel()
def _count_in_cache(
    history: Ints, words: Ints, running: RunningWords, positions: TargetPositions, weight_by_distance: Doubles
) -> Doubles:
    """Return the decayed counts of each target's contexts and n-grams, as (targets, orders, CONTEXT or NGRAM)."""
    counts = np.zeros((len(words), CACHE_ORDER, 2))
    for target in range(len(words)):
        first_row = positions.document[target]
        last_row = first_at_least(running.position, 0, len(running.position), positions.start[target]) - 1
        total_weight = 0.0
        for row in range(last_row, max(first_row - 1, last_row - _CACHE_TOKENS), -1):
            weight = weight_by_distance[last_row - row] * running.weight[row]
            total_weight += weight
            is_target_word = running.word[row] == words[target]
            if is_target_word:
                counts[target, 0, NGRAM] += weight
            for k in range(1, CACHE_ORDER):
                context_word = running.word[row - k] if row - k >= first_row else END
                if context_word != history[target, k - 1]:
                    break
                counts[target, k, CONTEXT] += weight
                if is_target_word:
                    counts[target, k, NGRAM] += weight
                if context_word == END:
                    break
        counts[target, 0, CONTEXT] = total_weight
    return counts
