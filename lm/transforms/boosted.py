"""A language model with some words and phrases made likelier."""

from collections.abc import Mapping, Sequence

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN

_FIRST_ID = 1 << 30


class Boosted:
    """Each name in `phrases` is one more word, of probability `extra`, and stands for its words in the history.

    A search that has both the name and its words finds their sum, so what was rare gains much and what was common
    little. The model no longer sums to one.
    """

    def __init__(self, model: LanguageModel, phrases: Mapping[str, Sequence[str]], extra: float) -> None:
        self._model = model
        self._extra = np.log(extra)
        self._ids = {name: _FIRST_ID + index for index, name in enumerate(phrases)}
        self._lengths = np.array([len(words) for words in phrases.values()])
        self._firsts = np.cumsum(self._lengths) - self._lengths
        self._words = model.word_ids([word for words in phrases.values() for word in words])

    def word_ids(self, words: Sequence[str]) -> Ints:
        boosted = np.array([self._ids.get(word, UNKNOWN) for word in words], np.int32)
        return np.maximum(boosted, self._model.word_ids(words))

    def start(self) -> Ints:
        return self._model.start()

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        rows = np.flatnonzero(words >= _FIRST_ID)
        if not len(rows):
            return self._model.score(states, words)
        phrases = words[rows] - _FIRST_ID
        words = words.copy()
        words[rows] = self._words[self._firsts[phrases]]
        logp, after = self._model.score(states, words)
        logp[rows] = self._extra
        for position in range(1, self._lengths[phrases].max()):
            longer = self._lengths[phrases] > position
            following = self._words[self._firsts[phrases[longer]] + position]
            after[rows[longer]] = self._model.score(after[rows[longer]], following)[1]
        return logp, after
