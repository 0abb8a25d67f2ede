"""The estimator that a smoothing method supplies for each order, and the statistics of the counts that it may use.

A fractional count is read as an expectation: 1.3 is 1 seven times in ten and 2 otherwise, and 0.3 is three tenths of a
type.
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
from relisten.lm.workspace import blocks, map_tasks, releasing_pages, scatter_add

# The highest count that `counts_of_counts` tallies.
HIGHEST_COUNT = 8


@dataclass
class NgramBlock:
    """A block of n-grams of one length, which holds all the n-grams of each of its contexts.

    Attributes:
        span: The block's rows in its level.
        context: The row of each n-gram's context, one level down.
        counts: The count of each n-gram.
    """

    span: slice
    context: Ints
    counts: Doubles

    @cached_property
    def seen(self) -> Doubles:
        """The probability that each n-gram was seen at all."""
        return np.minimum(self.counts, 1)

    @cached_property
    def totals(self) -> Doubles:
        """For each n-gram, the count of its context, but at least 1: a lower count is the probability of a 1."""
        return np.maximum(self.summed(self.counts), 1)

    @cached_property
    def types(self) -> Doubles:
        """For each n-gram, the number of different words after its context."""
        return np.maximum(self.summed(self.seen), 1)

    def summed(self, values: Doubles) -> Doubles:
        """Return, for each n-gram, the sum of `values` over all the n-grams of its context."""
        return _sum_by_context(self.context, values)

    def look_up_counts(self, table: Doubles) -> Doubles:
        """Return `table[count]` for each n-gram, interpolated for fractions. The last entry serves higher counts."""
        return _look_up_counts(table, self.counts)


@dataclass(frozen=True)
class Estimator:
    """How a smoothing method estimates one order.

    Attributes:
        counts: The count to use for each n-gram: the plain one, or an adjusted one such as Kneser-Ney's.
        discounted: Gives the discounted probability of each n-gram of a block, to which no lower order has added yet.
        interpolated: Whether the leftover mass goes to all words, or only to those unseen in the context.
        fallback: If the text gave no estimate of the discounts, the values that were taken instead, for a warning.
    """

    counts: NDArray[Any]
    discounted: Callable[[NgramBlock], Doubles]
    interpolated: bool
    fallback: str | None = None


def plain_counts(counts: Counts, k: int) -> NDArray[Any]:
    """Return the counts of level `k`, with none for the unigram `<s>`, which is never predicted."""
    return counts.counts[k] if k else np.where(counts.levels[0].word == START, 0, counts.counts[0])


def continuation_counts(counts: Counts, k: int) -> NDArray[Any]:
    """Return Kneser-Ney's counts for level `k`: the number of different words seen before each n-gram.

    The highest order keeps its plain counts, and so does an n-gram that starts with `<s>`, as no word can precede it.
    """
    if k + 1 == counts.order:
        return plain_counts(counts, k)
    counts_above = counts.counts[k + 1]
    adjusted = scatter_add(counts.levels[k + 1].suffix, counts.sizes[k], lambda rows: np.minimum(counts_above[rows], 1))
    openings = counts.sentence_openings()[k]
    for rows in releasing_pages(blocks(openings.stop, first=openings.start)):
        adjusted[rows] = counts.counts[k][rows] if k else 0
    return adjusted


def counts_of_counts(counts: NDArray[Any]) -> Doubles:
    """Return, as entry `r`, the number of n-grams seen `r` times, up to HIGHEST_COUNT. Entry 0 is the total count."""
    histograms = map_tasks(lambda rows: _histogram(counts[rows].astype(np.float64)), blocks(len(counts)))
    return sum(histograms, np.zeros(HIGHEST_COUNT + 1))


@kernel(nogil=True)
def _histogram(counts: Doubles) -> Doubles:
    """Return `counts_of_counts` for one block. A fractional count is divided between the two nearest entries."""
    histogram = np.zeros(HIGHEST_COUNT + 3)  # the last two entries take the higher counts, and are dropped
    total = 0.0
    singletons = 0.0
    for count in counts:
        total += count
        if count == 1:  # most are, and a sum in memory would wait on itself
            singletons += 1
        else:
            below = int(min(count, HIGHEST_COUNT + 1))
            histogram[below] += 1 - (count - below)
            histogram[below + 1] += count - below
    histogram[0] = total
    histogram[1] += singletons
    return histogram[: HIGHEST_COUNT + 1]


@kernel(nogil=True)
def _sum_by_context(context: Ints, values: Doubles) -> Doubles:
    """Sum each run of equal contexts, then copy the run's total back over its rows.

    Both loops use arithmetic, since a branch on the end of a run would often be mispredicted.
    """
    sums = np.empty(len(values))
    running = 0.0
    for row in range(len(values)):
        running = running * int(context[row] == context[row - 1]) + values[row]
        sums[row] = running
    for row in range(len(values) - 2, -1, -1):
        sums[row] = sums[row + int(context[row] == context[row + 1])]
    return sums


@kernel(nogil=True)
def _look_up_counts(table: Doubles, counts: Doubles) -> Doubles:
    values = np.empty(len(counts))
    for row in range(len(counts)):
        count = min(counts[row], len(table) - 1)
        below = min(int(count), len(table) - 2)
        values[row] = table[below] + (count - below) * (table[below + 1] - table[below])
    return values
