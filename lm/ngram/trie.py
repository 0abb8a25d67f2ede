"""N-grams in memory: a trie of sorted arrays, and the counts or the back-off model over it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm import workspace
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.ngram.corpus import START

MAX_ORDER = 9
LN_10 = float(np.log(10))
# The log probability of what is never predicted, such as `<s>`: ARPA's customary -99.
NEVER = -99 * LN_10
# Below this, a score is NEVER with a few back-off weights added.
FORBIDDEN = 0.9 * NEVER


@dataclass(frozen=True)
class Level:
    """The n-grams of one length, sorted by (`context`, `word`).

    `context` and `suffix` are the rows, one level down, of the n-gram without its last and its first word; both always
    exist. Row `i` of the unigrams is word `i`, with context and suffix 0.
    """

    context: Ints
    word: Ints
    suffix: Ints

    def __len__(self) -> int:
        return len(self.word)

    @classmethod
    def unigrams(cls, size: int) -> "Level":
        return cls(np.zeros(size, np.int32), np.arange(size, dtype=np.int32), np.zeros(size, np.int32))

    def blocks(self) -> Iterator[slice]:
        """Runs of rows that split no context."""
        start = 0
        while start < len(self):
            last = self.context[min(start + workspace.BLOCK, len(self)) - 1]
            stop = start + int(self.context[start:].searchsorted(last, "right"))
            yield slice(start, stop)
            start = stop

    def first_rows(self, contexts: Longs) -> Longs:
        """Where the n-grams of each of these ascending contexts start, or would."""
        rows = np.full(len(contexts), len(self), np.int64)
        done = 0
        for block in workspace.in_turn(workspace.blocks(len(self))):
            context = self.context[block]
            reach = int(contexts.searchsorted(context[-1], "right"))
            rows[done:reach] = block.start + context.searchsorted(contexts[done:reach].astype(np.int32))
            done = reach
        return rows


@dataclass(frozen=True)
class Ngrams:
    """`levels[k]` holds the (k+1)-grams. None crosses a sentence boundary."""

    words: tuple[str, ...]
    levels: list[Level]

    @property
    def order(self) -> int:
        return len(self.levels)

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(map(len, self.levels))

    def describe(self) -> str:
        return ", ".join(f"{size:,} {length}-grams" for length, size in enumerate(self.sizes, 1))

    def spell(self, length: int, rows: NDArray[np.integer] | slice) -> Ints:
        """The word ids of some n-grams of one length, an n-gram a row."""
        columns = []
        for level in reversed(self.levels[:length]):
            columns.append(level.word.take(rows) if isinstance(rows, np.ndarray) else level.word[rows])
            rows = level.context.take(rows) if isinstance(rows, np.ndarray) else level.context[rows]
        return np.stack(columns[::-1], axis=1)

    def starting_with(self, words: Sequence[int] | Longs) -> list[Longs]:
        """For each level, the first row of the n-grams that start with each of these ascending words."""
        rows = [np.asarray(words, np.int64)]
        for level in self.levels[1:]:
            rows.append(level.first_rows(rows[-1]))
        return rows

    def sentence_openings(self) -> list[slice]:
        """For each level, the n-grams that start with `<s>`."""
        return [slice(*rows.tolist()) for rows in self.starting_with([START, START + 1])]


@dataclass(frozen=True)
class Counts(Ngrams):
    """`counts[k]` goes with `levels[k]`: int32 if they were counted in text, float64 if they may be fractions."""

    counts: list[NDArray[Any]]

    def up_to(self, order: int) -> "Counts":
        return Counts(self.words, self.levels[:order], self.counts[:order])


@dataclass(frozen=True)
class BackoffModel(Ngrams):
    """What an ARPA file holds, in natural logs. `logp[k]` and `backoff[k]` go with `levels[k]`."""

    logp: list[Floats]
    backoff: list[Floats]

    def trimmed(self) -> "BackoffModel":
        """Without the highest orders, if they are empty and so change no score."""
        order = self.order
        while order > 1 and not self.sizes[order - 1] and not self.backoff[order - 2].any():
            order -= 1
        return self.up_to(order)

    def up_to(self, order: int) -> "BackoffModel":
        logp = self.logp[:order]
        backoff = [*self.backoff[: len(logp) - 1], np.zeros(len(logp[-1]), np.float32)]
        return BackoffModel(self.words, self.levels[:order], logp, backoff)


def check_order(order: int) -> None:
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"order {order} is out of range; choose from 1 to {MAX_ORDER}")
