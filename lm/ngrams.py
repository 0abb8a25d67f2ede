"""N-grams in memory: a trie of sorted arrays, and a back-off model over it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError

MAX_ORDER = 9
LN_10 = float(np.log(10))
# The log probability of `<s>`, which is never predicted: ARPA's customary -99.
NEVER = -99 * LN_10


@dataclass(frozen=True)
class Level:
    """The n-grams of one length, sorted by (`context`, `word`).

    `context` and `suffix` are the rows, one level down, of the n-gram without its last and its first word; both always
    exist. Row `i` of the unigrams is word `i`, with context and suffix 0.
    """

    context: NDArray[np.int32]
    word: NDArray[np.int32]
    suffix: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.word)

    @classmethod
    def unigrams(cls, size: int) -> "Level":
        return cls(np.zeros(size, np.int32), np.arange(size, dtype=np.int32), np.zeros(size, np.int32))


@dataclass(frozen=True)
class BackoffModel:
    """What an ARPA file holds, in natural logs. `logp[k]` and `backoff[k]` go with `levels[k]`, the (k+1)-grams."""

    words: tuple[str, ...]
    levels: list[Level]
    logp: list[NDArray[np.float32]]
    backoff: list[NDArray[np.float32]]

    @property
    def order(self) -> int:
        return len(self.levels)

    def spell(self, length: int, rows: NDArray[np.integer]) -> NDArray[np.int32]:
        """The word ids of some n-grams of one length, an n-gram a row."""
        ids = np.empty((len(rows), length), np.int32)
        for position in reversed(range(length)):
            ids[:, position] = self.levels[position].word[rows]
            rows = self.levels[position].context[rows]
        return ids


def check_order(order: int) -> None:
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"order {order} is out of range; choose from 1 to {MAX_ORDER}")
