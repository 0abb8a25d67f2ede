"""The trie of sorted arrays that holds n-grams in memory, and the counts and back-off model over it.

Throughout the package, `k` is the index of a level: level `k` holds the (k+1)-grams.
"""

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
    """The n-grams of one length, one a row, sorted by (`context`, `word`).

    An n-gram's context and suffix are always in the level below. Row `i` of the unigrams is word `i`, with context and
    suffix 0.

    Attributes:
        context: The row, one level down, of the n-gram without its last word.
        word: The id of its last word.
        suffix: The row, one level down, of the n-gram without its first word: the one that it backs off to.
    """

    context: Ints
    word: Ints
    suffix: Ints

    def __len__(self) -> int:
        return len(self.word)

    @classmethod
    def unigrams(cls, size: int) -> "Level":
        """Make the lowest level, for a vocabulary of `size` words."""
        return cls(
            context=np.zeros(size, np.int32), word=np.arange(size, dtype=np.int32), suffix=np.zeros(size, np.int32)
        )

    def blocks(self) -> Iterator[slice]:
        """Cut the rows into blocks that keep the n-grams of each context together."""
        start = 0
        while start < len(self):
            last_context = self.context[min(start + workspace.BLOCK_ROWS, len(self)) - 1]
            stop = start + int(self.context[start:].searchsorted(last_context, "right"))
            yield slice(start, stop)
            start = stop

    def first_rows(self, contexts: Longs) -> Longs:
        """Return the row at which the n-grams of each context start, or would start. `contexts` must ascend."""
        rows = np.full(len(contexts), len(self), np.int64)
        done = 0
        for block in workspace.releasing_pages(workspace.blocks(len(self))):
            context = self.context[block]
            reached = int(contexts.searchsorted(context[-1], "right"))
            rows[done:reached] = block.start + context.searchsorted(contexts[done:reached].astype(np.int32))
            done = reached
        return rows


@dataclass(frozen=True)
class Ngrams:
    """A set of n-grams as a trie. None of them crosses a sentence boundary.

    Attributes:
        words: The vocabulary. A word's id is its position here.
        levels: `levels[k]` holds the (k+1)-grams.
    """

    words: tuple[str, ...]
    levels: list[Level]

    @property
    def order(self) -> int:
        """The length of the longest n-grams."""
        return len(self.levels)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of n-grams in each level."""
        return tuple(map(len, self.levels))

    def describe(self) -> str:
        """Return the sizes for a message, such as "1,200 1-grams, 5,400 2-grams"."""
        return ", ".join(f"{size:,} {length}-grams" for length, size in enumerate(self.sizes, 1))

    def spell(self, length: int, rows: NDArray[np.integer] | slice) -> Ints:
        """Return the word ids of some n-grams of one length, as rows x length."""
        columns = []
        for level in reversed(self.levels[:length]):
            columns.append(_take(level.word, rows))
            rows = _take(level.context, rows)
        return np.stack(columns[::-1], axis=1)

    def first_rows_of_words(self, words: Sequence[int] | Longs) -> list[Longs]:
        """Return, for each level, the first row of the n-grams that start with each word. `words` must ascend."""
        rows = [np.asarray(words, np.int64)]
        for level in self.levels[1:]:
            rows.append(level.first_rows(rows[-1]))
        return rows

    def sentence_openings(self) -> list[slice]:
        """Return, for each level, the rows of the n-grams that start with `<s>`."""
        return [slice(*bounds.tolist()) for bounds in self.first_rows_of_words([START, START + 1])]


@dataclass(frozen=True)
class Counts(Ngrams):
    """N-grams with their counts.

    Attributes:
        counts: `counts[k]` goes with `levels[k]`. They are int32 if counted in text, and float64 if they may be
            fractional.
    """

    counts: list[NDArray[Any]]

    def up_to(self, order: int) -> "Counts":
        """Return the counts without the levels above `order`."""
        return Counts(self.words, self.levels[:order], self.counts[:order])


@dataclass(frozen=True)
class BackoffModel(Ngrams):
    """A back-off n-gram LM: what an ARPA file holds, but in natural logs.

    Attributes:
        logp: `logp[k]` has the log probability of each n-gram of `levels[k]`.
        backoff: `backoff[k]` has the log back-off weight of each as a context. The highest order's are zero.
    """

    logp: list[Floats]
    backoff: list[Floats]

    def trimmed(self) -> "BackoffModel":
        """Return the model without its highest orders, if they are empty and so change no score."""
        order = self.order
        while order > 1 and not self.sizes[order - 1] and not self.backoff[order - 2].any():
            order -= 1
        return self.up_to(order)

    def up_to(self, order: int) -> "BackoffModel":
        """Return the model without the levels above `order`. The probabilities are not estimated again."""
        logp = self.logp[:order]
        backoff = [*self.backoff[: len(logp) - 1], np.zeros(len(logp[-1]), np.float32)]
        return BackoffModel(self.words, self.levels[:order], logp, backoff)


def check_order(order: int) -> None:
    """Refuse an n-gram order that is out of range."""
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"order {order} is out of range; choose from 1 to {MAX_ORDER}")


def _take(column: Ints, rows: NDArray[np.integer] | slice) -> Ints:
    """Return `column[rows]`. For an array of rows, `take` is faster than indexing."""
    return column.take(rows) if isinstance(rows, np.ndarray) else column[rows]
