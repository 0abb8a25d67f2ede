"""Selects some of the n-grams of a trie. A selection, `keep`, is one boolean mask for each level."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from relisten.lm.arrays import Bools, Ints
from relisten.lm.ngram.trie import BackoffModel, Counts, Level, Ngrams
from relisten.lm.workspace import allocate, array_from_blocks, blocks, gather, map_tasks, releasing_pages, scatter_add

Scalar = TypeVar("Scalar", bound=np.generic)


def model_subset(model: BackoffModel, keep: list[Bools]) -> BackoffModel:
    """Return the model with only the kept n-grams. The back-off weights are left as they are.

    `keep` must hold the context and suffix of every n-gram that it holds.
    """
    kept = _trie_subset(model, keep)
    logp = list(map(_compress, model.logp, keep))
    backoff = list(map(_compress, model.backoff, keep))
    return BackoffModel(kept.words, kept.levels, logp, backoff)


def counts_subset(counts: Counts, keep: list[Bools]) -> Counts:
    """Return the counts of only the kept n-grams. `keep` must be as for `model_subset`."""
    kept = _trie_subset(counts, keep)
    return Counts(kept.words, kept.levels, list(map(_compress, counts.counts, keep)))


def add_contexts_and_suffixes(ngrams: Ngrams, keep: list[Bools]) -> list[Bools]:
    """Widen a selection, so that it holds the context and suffix of every n-gram that it holds."""

    def widen(wanted: Bools, above: Level, kept_above: Bools) -> Bools:
        uses_as_context = scatter_add(above.context, len(wanted), lambda rows: kept_above[rows])
        uses_as_suffix = scatter_add(above.suffix, len(wanted), lambda rows: kept_above[rows])
        return array_from_blocks(
            len(wanted), np.bool_, lambda rows: wanted[rows] | (uses_as_context[rows] + uses_as_suffix[rows] > 0)
        )

    widened = [keep[-1]]
    for k in reversed(range(ngrams.order - 1)):
        widened.insert(0, widen(keep[k], ngrams.levels[k + 1], widened[0]))
    return widened


def select_by_vocabulary(ngrams: Ngrams, kept_words: Bools) -> list[Bools]:
    """Select the n-grams that consist only of the kept words."""

    def both(one: Bools, other: Bools) -> Bools:
        return array_from_blocks(len(one), np.bool_, lambda rows: one[rows] & other[rows])

    keep = [kept_words]
    for level in ngrams.levels[1:]:
        keep.append(both(gather(keep[-1], level.context), gather(kept_words, level.word)))
    return keep


def _trie_subset(ngrams: Ngrams, keep: list[Bools]) -> Ngrams:
    words = tuple(ngrams.words[word] for word in np.flatnonzero(keep[0]))
    levels = [Level.unigrams(len(words))]
    new_word_ids = _renumber_rows(keep[0])
    for level, kept, kept_below in zip(ngrams.levels[1:], keep[1:], keep, strict=False):
        new_rows_below = _renumber_rows(kept_below)
        context, word, suffix = (_compress(column, kept) for column in (level.context, level.word, level.suffix))
        levels.append(
            Level(gather(new_rows_below, context), gather(new_word_ids, word), gather(new_rows_below, suffix))
        )
    return Ngrams(words, levels)


def _renumber_rows(kept: Bools) -> Ints:
    """Return the row that each kept row has once the others are gone."""
    rows = allocate(len(kept), np.int32)
    last_row = -1
    for block in releasing_pages(blocks(len(kept))):
        rows[block] = last_row + np.cumsum(kept[block])
        last_row = int(rows[block.stop - 1])
    return rows


def _compress(values: NDArray[Scalar], kept: Bools) -> NDArray[Scalar]:
    """Return `values[kept]`, within the memory limit."""
    result = allocate(len(values), values.dtype.type)
    length = 0
    for part in map_tasks(lambda rows: values[rows][kept[rows]], blocks(len(values))):
        result[length : length + len(part)] = part
        length += len(part)
    return result[:length]
