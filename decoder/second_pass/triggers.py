"""Individual-word models in pass 2: the words that were heard before and around each arc are its cues.

An arc gets no cue from a word that was heard at the same time, be that the arc's own word or a rival.
"""

from collections.abc import Sequence

import numpy as np

from relisten.decoder.lattice.graph import Lattice, Scores
from relisten.decoder.lattice.posteriors import pruned
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Word
from relisten.decoder.second_pass.decision import likely_arcs
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.individual.trigger_model import TriggerModel
from relisten.lm.individual.triggers import Heard, Places
from relisten.lm.ngram.corpus import END, RESERVED
from relisten.lm.ngram.normalising import logarithm

# The posterior under which an arc is dropped, when the scores are flattened by the factor.
_LEAST_ARC = 1e-4
_FLATTENING = 0.7
# Rival alignments disagree about a word's edges. So an arc may reach into a neighbour by this share of that word, up to
# so many seconds, and by under half of itself.
_EDGE_SHARE = 0.2
_EDGE_SECONDS = 0.05


def narrowed(lattice: Lattice, unfolded: Lattice, origins: Longs, weights: Weights) -> tuple[Lattice, Longs]:
    """`pruned` to the arcs that stand a chance after a search, which gave the next two arguments."""
    posteriors = np.bincount(origins + 1, likely_arcs(unfolded, weights, _FLATTENING), len(lattice.word) + 1)[1:]
    return pruned(lattice, posteriors.astype(np.float64), _LEAST_ARC)


class TriggeredModel:
    """A `TriggerModel` as a `LanguageModel` for one lattice, given the words heard `earlier` and `now`.

    None ends a sentence. Ids from `placed` stand for a word at a place, and only they get cues.
    """

    def __init__(self, model: TriggerModel, earlier: Sequence[Word | None], now: Sequence[Word]) -> None:
        self._model = model
        heard = [*earlier, *now]
        words = model.word_ids(tuple(word.text if word else RESERVED[END] for word in heard))
        weights = [word.confidence if word and model.parameters.posteriors else 1.0 for word in heard]
        spoken = words != END
        self._heard = Heard(words, (np.cumsum(spoken) - spoken).astype(np.int32), np.array(weights, np.float64))
        self._total = int(spoken.sum())
        self._first = self._total - len(now)
        self._starts = np.array([word.start for word in now])
        self._ends = np.array([word.end for word in now])
        self._queries = np.zeros((1, 3), np.int32)

    def word_ids(self, words: Sequence[str]) -> Ints:
        return self._model.word_ids(tuple(words))

    def start(self) -> Ints:
        return self._model.start()

    def placed(self, words: Ints, starts: Scores, ends: Scores) -> Ints:
        """Ids for these words at these times. What is not in the vocabulary stays as it is."""
        size = len(self._model.words)
        middles = (starts + ends) / 2
        edges = np.minimum(_EDGE_SHARE * (self._ends - self._starts), _EDGE_SECONDS)
        own = (words >= 0) & (words < size)
        before = np.minimum(
            (self._ends - edges).searchsorted(starts, "right"), self._ends.searchsorted(middles, "right")
        )
        after = np.maximum((self._starts + edges).searchsorted(ends), self._starts.searchsorted(middles))
        places = self._first + np.column_stack((before, np.maximum(before, after)))
        queries, ids = np.unique(np.column_stack((words, places))[own], axis=0, return_inverse=True)
        self._queries = queries.astype(np.int32)
        words = words.copy()
        words[own] = size + ids
        return words

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        placed = words >= len(self._model.words)
        zeros = np.zeros(len(words), np.int32)
        word, start, end = (self._queries[np.where(placed, words - len(self._model.words), 0)].T * placed).copy()
        word = np.where(placed, word, words)
        places = Places(zeros, zeros + self._first, start, end, (placed * self._total).astype(np.int32))
        chances = self._model.in_speech(states, word, self._heard, places)
        return logarithm(chances).astype(np.float32), self._model.advance(states, word)
