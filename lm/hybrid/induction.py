"""Induces word classes from raw text by the exchange algorithm of Kneser and Ney (1993).

The algorithm moves one word at a time to the class that most raises the text's likelihood under a class bigram LM. Up
to a constant, the log likelihood is Σ n ln n over the counts of class bigrams, less twice Σ n ln n over the counts of
classes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus, ids_in, ordered_vocabulary
from relisten.lm.ngram.counting import count_ngrams

_MAX_PASSES = 10
# A rarer word would overfit its class to its few neighbours, so it moves together with all that share its suffix.
_MIN_WORD_COUNT = 5
_SUFFIX_LENGTH = 3
# Below this count, n ln n is looked up.
_N_LOG_N_SIZE = 1 << 16
# In nats. It keeps a word in its class when another is only as good.
_STAY_BONUS = 1e-6


class InducedClasses:
    """A clustering of the words of `text` into at most `classes` classes. Each word has exactly one."""

    def __init__(self, text: Corpus, classes: int) -> None:
        # A unit is what the algorithm moves: a frequent word, or a suffix that stands for rare words.
        is_frequent = text.frequencies() >= _MIN_WORD_COUNT
        unit_of_word = [
            word if frequent or word in RESERVED else _suffix_unit(word)
            for word, frequent in zip(text.words, is_frequent, strict=True)
        ]
        units = ordered_vocabulary(unit_of_word)
        unit_text = Corpus(units, ids_in(units, unit_of_word)[text.tokens], text.documents)
        self._class_of_unit = dict(zip(units, _cluster(unit_text, classes).tolist(), strict=True))
        self._class_names = [*RESERVED, *map(str, range(classes))]

    def classify(self, words: Sequence[str]) -> Ints:
        """Return each word's class id. A new word has the class of its suffix, or failing that UNKNOWN."""
        known = self._class_of_unit
        return np.array([known.get(word, known.get(_suffix_unit(word), UNKNOWN)) for word in words], np.int32)

    def tag(self, text: Corpus) -> TaggedText:
        """Return the text with each word's class."""
        return TaggedText.of(text, self._class_names, self.classify(text.words)[text.tokens])


def _suffix_unit(word: str) -> str:
    """Return the unit for a rare word. The leading space keeps it apart from every real word."""
    return f" {word[-_SUFFIX_LENGTH:]}"


class _Neighbours(NamedTuple):
    """The bigrams on one side of each unit. Those of unit `u` are the rows from `first[u]` up to `first[u + 1]`."""

    first: Longs
    unit: Ints  # the neighbour
    bigram_count: Ints


class _Clustering(NamedTuple):
    """An assignment of units to classes, with the counts that follow from it. The kernels update it in place."""

    class_of_unit: Ints
    bigram_counts: Longs  # (classes, classes)
    class_counts: Longs


class _UnitCounts(NamedTuple):
    """What one unit adds to the counts of its class."""

    right: Longs  # for each class, how often its other units follow this one
    left: Longs  # and how often they precede it
    repeats: int  # how often the unit follows itself
    total: int


def _cluster(text: Corpus, classes: int) -> Ints:
    """Return the class of each unit of `text`. Classes are numbered after the reserved ids."""
    counts = count_ngrams(text, 2)
    bigrams = counts.levels[1]
    unit_counts = counts.counts[0].astype(np.int64)
    movable = np.argsort(-unit_counts, kind="stable")
    movable = movable[(movable != START) & (movable != END) & (unit_counts[movable] > 0)]

    # At first, the most frequent units have a class each, and all the others share the last.
    class_of_unit = np.arange(len(text.words), dtype=np.int32) % len(RESERVED)
    class_of_unit[movable] = len(RESERVED) + np.minimum(np.arange(len(movable)), classes - 1)
    class_count = len(RESERVED) + classes
    bigram_counts = np.zeros((class_count, class_count), np.int64)
    np.add.at(bigram_counts, (class_of_unit[bigrams.context], class_of_unit[bigrams.word]), counts.counts[1])
    class_counts = np.bincount(class_of_unit, unit_counts, class_count).astype(np.int64)
    clustering = _Clustering(class_of_unit, bigram_counts, class_counts)

    successors = _list_neighbours(bigrams.context, bigrams.word, counts.counts[1], len(text.words))
    predecessors = _list_neighbours(bigrams.word, bigrams.context, counts.counts[1], len(text.words))
    n_log_n = np.arange(_N_LOG_N_SIZE, dtype=np.float64)
    n_log_n *= np.log(np.maximum(n_log_n, 1))
    for _ in range(_MAX_PASSES):
        if not _exchange_pass(clustering, movable, unit_counts, successors, predecessors, n_log_n):
            break
    return class_of_unit


def _list_neighbours(units: Ints, neighbours: Ints, bigram_counts: Ints, unit_count: int) -> _Neighbours:
    rows = np.argsort(units, kind="stable")
    first = units[rows].searchsorted(np.arange(unit_count + 1))
    return _Neighbours(first, neighbours[rows], bigram_counts[rows])


@kernel()
def _exchange_pass(
    clustering: _Clustering,
    movable: Longs,
    unit_counts: Longs,
    successors: _Neighbours,
    predecessors: _Neighbours,
    n_log_n: Doubles,
) -> int:
    """Move each of the `movable` units in turn to its best class, and return how many changed class."""
    moved = 0
    for unit in movable:
        right, repeats = _count_by_class(clustering, successors, unit)
        left, _ = _count_by_class(clustering, predecessors, unit)
        counts = _UnitCounts(right, left, repeats, unit_counts[unit])
        old_class = clustering.class_of_unit[unit]
        _add_to_class(clustering, old_class, counts, -1)
        new_class = _best_class(clustering, counts, old_class, n_log_n)
        _add_to_class(clustering, new_class, counts, 1)
        clustering.class_of_unit[unit] = new_class
        if new_class != old_class:
            moved += 1
    return moved


@kernel()
def _count_by_class(clustering: _Clustering, neighbours: _Neighbours, unit: int) -> tuple[Longs, int]:
    """Return how often each class is a unit's neighbour, and apart from that how often the unit is its own."""
    by_class = np.zeros(len(clustering.class_counts), np.int64)
    repeats = 0
    for row in range(neighbours.first[unit], neighbours.first[unit + 1]):
        if neighbours.unit[row] == unit:
            repeats += neighbours.bigram_count[row]
        else:
            by_class[clustering.class_of_unit[neighbours.unit[row]]] += neighbours.bigram_count[row]
    return by_class, repeats


@kernel()
def _add_to_class(clustering: _Clustering, class_id: int, counts: _UnitCounts, sign: int) -> None:
    """Add a unit's counts to a class, or with a `sign` of -1 take them out."""
    clustering.bigram_counts[class_id] += sign * counts.right
    clustering.bigram_counts[:, class_id] += sign * counts.left
    clustering.bigram_counts[class_id, class_id] += sign * counts.repeats
    clustering.class_counts[class_id] += sign * counts.total


@kernel()
def _best_class(clustering: _Clustering, counts: _UnitCounts, old_class: int, n_log_n: Doubles) -> int:
    """Return the class where a unit adds most to the log likelihood. Its counts must be out of `clustering`."""
    _, bigram_counts, class_counts = clustering
    right, left, repeats, total = counts
    right_classes = np.flatnonzero(right)
    left_classes = np.flatnonzero(left)
    best_class = old_class
    best_gain = -np.inf
    for candidate in range(END + 1, len(class_counts)):
        within_class = right[candidate] + left[candidate] + repeats
        gain = _n_log_n_gain(n_log_n, bigram_counts[candidate, candidate], within_class)
        bonus = _STAY_BONUS if candidate == old_class else 0.0
        gain += bonus - 2 * _n_log_n_gain(n_log_n, class_counts[candidate], total)
        for other in right_classes:
            if other != candidate:
                gain += _n_log_n_gain(n_log_n, bigram_counts[candidate, other], right[other])
        for other in left_classes:
            if other != candidate:
                gain += _n_log_n_gain(n_log_n, bigram_counts[other, candidate], left[other])
        if gain > best_gain:
            best_gain = gain
            best_class = candidate
    return best_class


@kernel(inline="always")
def _n_log_n_gain(n_log_n: Doubles, count: int, added: int) -> float:
    """Return how much n ln n grows when n goes from `count` to `count + added`."""
    if count + added < _N_LOG_N_SIZE:
        return float(n_log_n[count + added] - n_log_n[count])
    return float((count + added) * np.log(count + added) - count * np.log(max(count, 1)))
