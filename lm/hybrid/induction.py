"""Classes from raw text, by the exchange algorithm of Kneser and Ney (1993): the likeliest class bigram."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus, ids_in, numbered
from relisten.lm.ngram.counting import count_ngrams

_ROUNDS = 10
# A rarer word would fit its class to its few neighbours, so it moves together with the others that end as it does.
_FEWEST = 5
_ENDING = 3
_TABLED = 1 << 16


class InducedClasses:
    """At most so many `classes`. Each word of `text` has one."""

    def __init__(self, text: Corpus, classes: int) -> None:
        common = zip(text.words, text.frequencies() >= _FEWEST, strict=True)
        names = [word if often or word in RESERVED else _ending(word) for word, often in common]
        units = numbered(names)
        own = _exchanged(Corpus(units, ids_in(units, names)[text.tokens], text.documents), classes)
        self._classes = dict(zip(units, own.tolist(), strict=True))
        self._names = [*RESERVED, *map(str, range(classes))]

    def of(self, words: Sequence[str]) -> Ints:
        """A new word has the class of its ending, or failing that UNKNOWN."""
        return np.array([self._classes.get(one, self._classes.get(_ending(one), UNKNOWN)) for one in words], np.int32)

    def tag(self, text: Corpus) -> TaggedText:
        return TaggedText.of(text, self._names, self.of(text.words)[text.tokens])


def _ending(word: str) -> str:
    return f" {word[-_ENDING:]}"


def _exchanged(text: Corpus, classes: int) -> Ints:
    """The class of each word, numbered after the reserved ones."""
    counts = count_ngrams(text, 2)
    units = text.words
    pairs = counts.levels[1]
    totals = counts.counts[0].astype(np.int64)
    order = np.argsort(-totals, kind="stable")
    order = order[(order != START) & (order != END) & (totals[order] > 0)]
    own = np.arange(len(units), dtype=np.int32) % len(RESERVED)
    own[order] = len(RESERVED) + np.minimum(np.arange(len(order)), classes - 1)
    sides: list[Any] = []
    for one, other in ((pairs.context, pairs.word), (pairs.word, pairs.context)):
        rows = np.argsort(one, kind="stable")
        sides += [one[rows].searchsorted(np.arange(len(units) + 1)), other[rows], counts.counts[1][rows]]
    between = np.zeros((len(RESERVED) + classes,) * 2, np.int64)
    np.add.at(between, (own[pairs.context], own[pairs.word]), counts.counts[1])
    sizes = np.bincount(own, totals, len(between)).astype(np.int64)
    table = np.arange(_TABLED, dtype=np.float64)
    table *= np.log(np.maximum(table, 1))
    for _ in range(_ROUNDS):
        if not _exchange(order, own, totals, between, sizes, table, *sides):
            break
    return own


@kernel(inline="always")
def _grown(table: Doubles, count: int, more: int) -> float:
    """What n ln n gains."""
    if count + more < _TABLED:
        return float(table[count + more] - table[count])
    return float((count + more) * np.log(count + more) - count * np.log(max(count, 1)))


@kernel()
def _exchange(
    order: Longs, own: Ints, totals: Longs, between: Longs, sizes: Longs, table: Doubles,
    first_after: Longs, after: Ints, after_counts: Ints, first_before: Longs, before: Ints, before_counts: Ints,
) -> int:  # fmt: skip
    """Move each unit to its best class, and return how many moved. `between` counts pairs of classes."""
    moved = 0
    for unit in order:
        right = np.zeros(len(sizes), np.int64)
        left = np.zeros(len(sizes), np.int64)
        itself = 0
        for row in range(first_after[unit], first_after[unit + 1]):
            itself += after_counts[row] * (after[row] == unit)
            right[own[after[row]]] += after_counts[row] * (after[row] != unit)
        for row in range(first_before[unit], first_before[unit + 1]):
            left[own[before[row]]] += before_counts[row] * (before[row] != unit)
        old = own[unit]
        _shift(between, sizes, old, -right, -left, -itself, -totals[unit])
        rights = np.flatnonzero(right)
        lefts = np.flatnonzero(left)
        best = -np.inf
        for new in range(END + 1, len(sizes)):
            gain = _grown(table, between[new, new], right[new] + left[new] + itself)
            gain += 1e-6 * (new == old) - 2 * _grown(table, sizes[new], totals[unit])
            for other in rights:
                gain += _grown(table, between[new, other], right[other]) * (other != new)
            for other in lefts:
                gain += _grown(table, between[other, new], left[other]) * (other != new)
            if gain > best:
                best = gain
                own[unit] = new
        _shift(between, sizes, own[unit], right, left, itself, totals[unit])
        moved += own[unit] != old
    return moved


@kernel()
def _shift(between: Longs, sizes: Longs, to: int, right: Longs, left: Longs, itself: int, total: int) -> None:
    between[to] += right
    between[:, to] += left
    between[to, to] += itself
    sizes[to] += total
