"""A cache: the 1- to 3-grams of the words so far, which count for less the further back they are."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.evidence import CONTEXT, NGRAM
from relisten.lm.individual.index import first_at_least
from relisten.lm.individual.triggers import Heard, Places
from relisten.lm.ngram.corpus import END

ORDER = 3
HORIZON = 5000
_FADING = (1 + np.arange(HORIZON) / 20) ** -0.7


def recent_counts(previous: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
    """Targets x orders x (CONTEXT, NGRAM). `previous` holds the two words before each target, latest first."""
    return _recent_counts(previous, words, heard, places.document, places.start, _FADING)


@kernel()
def _recent_counts(previous: Ints, words: Ints, heard: Heard, first: Ints, start: Ints, fading: Doubles) -> Doubles:
    counts = np.zeros((len(words), ORDER, 2))
    for i in range(len(words)):
        last = first_at_least(heard.position, 0, len(heard.position), start[i]) - 1
        total = 0.0
        for j in range(last, max(first[i] - 1, last - HORIZON), -1):
            weight = fading[last - j] * heard.weight[j]
            total += weight
            if heard.word[j] == words[i]:
                counts[i, 0, NGRAM] += weight
            for k in range(1, ORDER):
                word = heard.word[j - k] if j - k >= first[i] else END
                if word != previous[i, k - 1]:
                    break
                counts[i, k, CONTEXT] += weight
                counts[i, k, NGRAM] += weight * (heard.word[j] == words[i])
                if word == END:
                    break
        counts[i, 0, CONTEXT] = total
    return counts
