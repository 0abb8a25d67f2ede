"""N-gram counting without comparisons or hashing.

Take the corpus positions sorted by the (n-1)-gram that starts there, step each one word back, and distribute them
stably by that word: they are now sorted by n-gram. So each order costs one counting sort.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relisten.lm.corpus import START, Corpus
from relisten.lm.ngrams import Level, check_order

Ints = NDArray[np.int32]


@dataclass(frozen=True)
class Counts:
    """`counts[k]` goes with `levels[k]`, the (k+1)-grams. No n-gram crosses a sentence boundary."""

    words: tuple[str, ...]
    levels: list[Level]
    counts: list[Ints]

    def up_to(self, order: int) -> "Counts":
        return Counts(self.words, self.levels[:order], self.counts[:order])


def count_ngrams(corpus: Corpus, order: int) -> Counts:
    check_order(order)
    frequencies = corpus.frequencies()
    levels, counts = [Level.unigrams(len(corpus.words))], [frequencies.astype(np.int32)]
    buckets = np.concatenate(([0], np.cumsum(frequencies)))
    positions, rows = _by_word(corpus.tokens, buckets)
    row_at = corpus.tokens.copy()
    for _ in range(1, order):
        positions, rows, context, suffix, count = _lengthen(corpus.tokens, buckets, positions, rows, row_at)
        levels.append(Level(context, levels[-1].word[suffix], suffix))
        counts.append(count)
    return Counts(corpus.words, levels, counts)


@njit(cache=True)
def _by_word(tokens: Ints, buckets: NDArray[np.int64]) -> tuple[Ints, Ints]:
    """The positions sorted by word, and the word at each of them."""
    positions = np.empty(len(tokens), np.int32)
    rows = np.empty(len(tokens), np.int32)
    cursor = buckets.copy()
    for position in range(len(tokens)):
        word = tokens[position]
        positions[cursor[word]] = position
        rows[cursor[word]] = word
        cursor[word] += 1
    return positions, rows


@njit(cache=True)
def _lengthen(
    tokens: Ints, buckets: NDArray[np.int64], positions: Ints, rows: Ints, row_at: Ints
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """From (n-1)-grams to n-grams.

    positions, rows: each occurrence in sorted order, and its row in the level. row_at: the row by corpus position,
    updated in place. Returns the new positions and rows, then each n-gram's context, suffix and count.
    """
    before = np.empty(len(positions), np.int32)
    for i in range(len(positions)):  # a loop of its own, so that the cache misses overlap
        before[i] = -1 if tokens[positions[i]] == START else tokens[positions[i] - 1]
    moved = np.empty(len(tokens), np.int32)
    suffixes = np.empty(len(tokens), np.int32)
    cursor = buckets.copy()
    for i in range(len(positions)):
        word = before[i]
        if word >= 0:
            moved[cursor[word]] = positions[i] - 1
            suffixes[cursor[word]] = rows[i]
            cursor[word] += 1

    context = before
    suffix = np.empty(len(positions), np.int32)
    count = np.zeros(len(positions), np.int32)
    kept = distinct = 0
    for word in range(len(buckets) - 1):
        previous = -1
        for i in range(buckets[word], cursor[word]):
            if suffixes[i] != previous:
                previous = suffixes[i]
                context[distinct] = moved[i]
                suffix[distinct] = previous
                distinct += 1
            count[distinct - 1] += 1
            positions[kept] = moved[i]
            rows[kept] = distinct - 1
            kept += 1
    for i in range(distinct):
        context[i] = row_at[context[i]]
    for i in range(kept):
        row_at[positions[i]] = rows[i]
    return positions[:kept], rows[:kept], context[:distinct].copy(), suffix[:distinct].copy(), count[:distinct].copy()
