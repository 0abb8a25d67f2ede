"""Interpolates an n-gram LM with a model of any family, exactly and at query time."""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import PartialHistoryModel
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.hashed import HashedTable


class Mixture:
    """The linear interpolation of the n-gram LM `table` with the model `other`, whose weight is `weight`.

    The vocabulary is that of `table`, and must include that of `other`, which gives nothing to a word that it lacks.
    A state is the two models' states side by side.
    """

    def __init__(self, table: HashedTable, other: PartialHistoryModel, weight: float) -> None:
        self.table = table
        self.other = other
        self.weight = weight
        self.words = table.words
        self._other_ids = other.word_ids(table.words)
        self._other_log_weight = np.where(self._other_ids == UNKNOWN, -np.inf, np.log(weight)).astype(np.float32)
        self._other_log_weight[UNKNOWN] = np.log(weight)

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the id of each word."""
        return self.table.word_ids(words)

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return np.concatenate((self.table.start(), self.other.start()))

    def blank(self) -> Ints:
        """Return the state of no history."""
        return np.concatenate((self.table.blank(), self.other.blank()))

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the natural log probability of `words[i]` in `states[i]`, and the state that follows."""
        ngram_width = self.table.order - 1
        ngram_logp, ngram_states = self.table.score(states[:, :ngram_width].copy(), words)
        other_logp, other_states = self.other.score(states[:, ngram_width:].copy(), self._other_ids[words])
        ngram_log_weight = np.float32(np.log1p(-self.weight))
        logp = np.logaddexp(ngram_logp + ngram_log_weight, other_logp + self._other_log_weight[words])
        return logp, np.concatenate((ngram_states, other_states), axis=1)
