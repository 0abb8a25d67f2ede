"""What a smoothing method says about each order, and the figures that it may use.

A fractional count is read as a chance: 1.3 is 1 seven times in ten and 2 otherwise, and 0.3 is three tenths of a type.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.ngram.corpus import START
from relisten.lm.ngram.trie import Counts
from relisten.lm.workspace import blocks, in_turn, results, tally

HIGHEST_COUNT = 8


@dataclass
class Rows:
    """Some n-grams of one length, with all the others of their contexts. `span` is their place in the level."""

    span: slice
    context: Ints
    counts: Doubles

    @cached_property
    def seen(self) -> Doubles:
        """The chance that each was seen at all."""
        return np.minimum(self.counts, 1)

    @cached_property
    def totals(self) -> Doubles:
        """For each row, the count of its context. Below 1, that is the chance of a context that was seen once."""
        return np.maximum(self.summed(self.counts), 1)

    @cached_property
    def types(self) -> Doubles:
        """For each row, the number of different words after its context."""
        return np.maximum(self.summed(self.seen), 1)

    def summed(self, values: Doubles) -> Doubles:
        """For each row, the sum of `values` over its context."""
        return _by_context(self.context, values)

    def looked_up(self, table: Doubles) -> Doubles:
        """`table[count]` for each row; its last entry serves all higher counts."""
        return _looked_up(table, self.counts)


@dataclass(frozen=True)
class Step:
    """For one order: the `counts` to use, and the probability that each n-gram has in its own right.

    `fallback` names the values that were taken because the text gave no estimate.
    """

    counts: NDArray[Any]
    shares: Callable[[Rows], Doubles]
    interpolated: bool
    fallback: str | None = None


def plain_counts(counts: Counts, k: int) -> NDArray[Any]:
    """Those of level `k`, without `<s>`, which is never predicted."""
    return counts.counts[k] if k else np.where(counts.levels[0].word == START, 0, counts.counts[0])


def continuation_counts(counts: Counts, k: int) -> NDArray[Any]:
    """Kneser-Ney's: below the highest order, the number of different words before an n-gram, where any can stand."""
    if k + 1 == counts.order:
        return plain_counts(counts, k)
    longer = counts.counts[k + 1]
    adjusted = tally(counts.levels[k + 1].suffix, counts.sizes[k], lambda rows: np.minimum(longer[rows], 1))
    openings = counts.sentence_openings()[k]
    for rows in in_turn(blocks(openings.stop, openings.start)):
        adjusted[rows] = counts.counts[k][rows] if k else 0
    return adjusted


def counts_of_counts(counts: NDArray[Any]) -> Doubles:
    """Entry `r` is the number of n-grams seen `r` times, up to HIGHEST_COUNT. Entry 0 is the sum of all counts."""
    parts = results(lambda rows: _histogram(counts[rows].astype(np.float64)), blocks(len(counts)))
    return sum(parts, np.zeros(HIGHEST_COUNT + 1))


@kernel(nogil=True)
def _histogram(counts: Doubles) -> Doubles:
    seen = np.zeros(HIGHEST_COUNT + 3)
    total = singletons = 0.0
    for count in counts:
        total += count
        if count == 1:  # most are, and a sum in memory would wait on itself
            singletons += 1
        else:
            below = int(min(count, HIGHEST_COUNT + 1))
            seen[below] += 1 - (count - below)
            seen[below + 1] += count - below
    seen[0], seen[1] = total, seen[1] + singletons
    return seen[: HIGHEST_COUNT + 1]


@kernel(nogil=True)
def _by_context(context: Ints, values: Doubles) -> Doubles:
    sums = np.empty(len(values))
    running = 0.0
    for row in range(len(values)):
        running = running * (context[row] == context[row - 1]) + values[row]
        sums[row] = running
    for row in range(len(values) - 2, -1, -1):
        sums[row] = sums[row + (context[row] == context[row + 1])]
    return sums


@kernel(nogil=True)
def _looked_up(table: Doubles, counts: Doubles) -> Doubles:
    values = np.empty(len(counts))
    for row in range(len(counts)):
        count = min(counts[row], len(table) - 1)
        below = min(int(count), len(table) - 2)
        values[row] = table[below] + (count - below) * (table[below + 1] - table[below])
    return values
