"""Exact linear interpolation of a table with a model of any family, as they are queried."""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import Forgetful
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.hashed import HashedTable


class Mixture:
    """`other` has the share `weight`, and no word that `table` lacks. It gives nothing to those that it lacks."""

    def __init__(self, table: HashedTable, other: Forgetful, weight: float) -> None:
        self.table = table
        self.other = other
        self.weight = weight
        self.words = table.words
        self._ids = other.word_ids(table.words)
        self._log_weight = np.where(self._ids == UNKNOWN, -np.inf, np.log(weight)).astype(np.float32)
        self._log_weight[UNKNOWN] = np.log(weight)

    def word_ids(self, words: Sequence[str]) -> Ints:
        return self.table.word_ids(words)

    def start(self) -> Ints:
        return np.concatenate((self.table.start(), self.other.start()))

    def blank(self) -> Ints:
        return np.concatenate((self.table.blank(), self.other.blank()))

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        width = self.table.order - 1
        first, one = self.table.score(states[:, :width].copy(), words)
        second, other = self.other.score(states[:, width:].copy(), self._ids[words])
        logp = np.logaddexp(first + np.float32(np.log1p(-self.weight)), second + self._log_weight[words])
        return logp, np.concatenate((one, other), axis=1)
