"""Boosts hotwords: wraps a language model so that some words and phrases become likelier."""

from collections.abc import Mapping, Sequence

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN

# Far above the ids of any real vocabulary.
_FIRST_ALIAS_ID = 1 << 30


class BoostedModel:
    """A language model with one more word, an alias, for each boosted phrase.

    `phrases` maps each alias to its words. `extra` is the aliases' probability in every state: one for all, or one
    for each. An alias stands for its words in the history. A search that has both the alias and its words finds their
    sum, so what was rare gains much and what was common little. The model no longer sums to one.
    """

    def __init__(
        self, model: LanguageModel, phrases: Mapping[str, Sequence[str]], extra: float | Sequence[float]
    ) -> None:
        self._model = model
        self._alias_logp = np.broadcast_to(np.log(extra), len(phrases))
        self._alias_ids = {alias: _FIRST_ALIAS_ID + index for index, alias in enumerate(phrases)}
        self._phrase_lengths = np.array([len(words) for words in phrases.values()])
        self._phrase_starts = np.cumsum(self._phrase_lengths) - self._phrase_lengths
        self._phrase_words = model.word_ids([word for words in phrases.values() for word in words])

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the id of each word or alias."""
        alias_ids = np.array([self._alias_ids.get(word, UNKNOWN) for word in words], np.int32)
        return np.where(alias_ids == UNKNOWN, self._model.word_ids(words), alias_ids)

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return self._model.start()

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the natural log probability of each word or alias, and the state after all the words it stands for."""
        alias_rows = np.flatnonzero(words >= _FIRST_ALIAS_ID)
        if not len(alias_rows):
            return self._model.score(states, words)
        phrases = words[alias_rows] - _FIRST_ALIAS_ID
        starts = self._phrase_starts[phrases]
        lengths = self._phrase_lengths[phrases]
        words = words.copy()
        words[alias_rows] = self._phrase_words[starts]
        logp, next_states = self._model.score(states, words)
        logp[alias_rows] = self._alias_logp[phrases]
        for position in range(1, lengths.max()):
            unfinished = lengths > position
            rows = alias_rows[unfinished]
            next_words = self._phrase_words[starts[unfinished] + position]
            next_states[rows] = self._model.score(next_states[rows], next_words)[1]
        return logp, next_states
