"""Builds a trie from n-grams that are listed in any order, as a file lists them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lm.arrays import Floats, Ints
from relisten.lm.intrinsics import prefetch
from relisten.lm.ngram.lookup import MISSING, RowIndex
from relisten.lm.ngram.trie import BackoffModel, Level
from relisten.lm.workspace import blocks, gather, run_tasks

_PREFETCH_DISTANCE = 48


class NgramList(NamedTuple):
    """N-grams of one length in any order, with their scores.

    Attributes:
        ids: The word ids, n-grams x length.
        logp: The natural log probability of each n-gram.
        backoff: The natural log of its back-off weight.
    """

    ids: Ints
    logp: Floats
    backoff: Floats


def assemble_model(words: tuple[str, ...], listed: list[NgramList]) -> BackoffModel:
    """Build a back-off model from the n-grams of each length, shortest first.

    `listed[0]` must hold every word. Of an n-gram listed twice, the first counts.

    Pruning can leave an n-gram without its context or its suffix. These are added with the probability that backing
    off gives them, which changes no score.
    """
    levels, rows_by_level = build_levels(len(words), [ngrams.ids for ngrams in listed])
    model = BackoffModel(words, levels, logp=[], backoff=[])
    for level, rows, ngrams in zip(levels, rows_by_level, listed, strict=True):
        logp = np.full(len(level), np.nan, np.float32)
        backoff = np.zeros(len(level), np.float32)
        columns = [(ngrams.logp, logp)]
        if level is not levels[-1]:
            columns.append((ngrams.backoff, backoff))
        _scatter_columns(rows, columns)
        added = np.isnan(logp)
        if added.any():
            logp[added] = model.backoff[-1][level.context[added]] + model.logp[-1][level.suffix[added]]
        model.logp.append(logp)
        model.backoff.append(backoff)
    return model


def build_levels(vocabulary_size: int, listed: list[Ints]) -> tuple[list[Level], list[Ints]]:
    """Build the trie levels that hold these n-grams, with all their contexts and suffixes.

    `listed[k]` has the word ids of (k+1)-grams, one a row. Returns the levels, and the row of each listed n-gram.
    """
    completed = list(listed)
    levels = [Level.unigrams(vocabulary_size)]
    rows_by_level = [np.ascontiguousarray(listed[0][:, 0])]
    indexes: list[RowIndex] = []  # of the levels above the unigrams
    while len(levels) < len(listed):
        k = len(levels)
        indexes += map(RowIndex, levels[len(indexes) + 1 :])
        ids = completed[k]
        context, word, suffix = _find_columns(ids, indexes, levels[-1])
        if suffix.min(initial=0) == MISSING:
            # Add what the level below lacks, and build that level again.
            completed[k - 1] = np.concatenate((completed[k - 1], ids[context < 0, :-1], ids[suffix < 0, 1:]))
            del levels[-1], rows_by_level[-1], indexes[-1]
        else:
            level, rows = sort_into_level(context, word, suffix)
            levels.append(level)
            rows_by_level.append(rows[: len(listed[k])])
    return levels, rows_by_level


def sort_into_level(context: Ints, word: Ints, suffix: Ints) -> tuple[Level, Ints]:
    """Sort n-grams into a level that has each of them once. Returns the level, and the row that each was given."""
    if _is_strictly_ascending(context, word):
        return Level(context, word, suffix), np.arange(len(word), dtype=np.int32)
    if np.all(word[1:] >= word[:-1]):  # already sorted by last word, as KenLM lists them
        rows = _stable_ranks(context)
    else:
        ranks_by_word = _stable_ranks(word)
        context_by_word = np.empty_like(context)
        _scatter_columns(ranks_by_word, [(context, context_by_word)])
        rows = gather(_stable_ranks(context_by_word), ranks_by_word)
    level = Level(np.empty_like(context), np.empty_like(word), np.empty_like(suffix))
    _scatter_columns(rows, [(context, level.context), (word, level.word), (suffix, level.suffix)])
    if _is_strictly_ascending(level.context, level.word):
        return level, rows
    is_first = np.append(True, (level.context[1:] != level.context[:-1]) | (level.word[1:] != level.word[:-1]))
    distinct = Level(level.context[is_first], level.word[is_first], level.suffix[is_first])
    return distinct, gather(np.cumsum(is_first, dtype=np.int32) - 1, rows)


def _find_columns(ids: Ints, indexes: list[RowIndex], below: Level) -> tuple[Ints, Ints, Ints]:
    """Return the context row, last word and suffix row of each n-gram. The suffix is MISSING if the context is."""
    contexts = np.empty(len(ids), np.int32)
    words = np.empty(len(ids), np.int32)
    suffixes = np.empty(len(ids), np.int32)

    def find_block(rows: slice) -> None:
        context, *middle_words, word = np.ascontiguousarray(ids[rows].T)
        for index, next_word in zip(indexes, middle_words, strict=True):
            context = index.find(context, next_word)
        suffix = word
        if indexes:
            suffix_of_context = gather(below.suffix, context, out=np.full(len(word), MISSING, np.int32))
            suffix = indexes[-1].find(suffix_of_context, word)
        contexts[rows] = context
        words[rows] = word
        suffixes[rows] = suffix

    run_tasks(find_block, blocks(len(ids)))
    return contexts, words, suffixes


def _stable_ranks(keys: Ints) -> Ints:
    """Return the position that each key takes in a stable sort."""
    ranks = np.empty_like(keys)
    _counting_sort(keys, np.zeros(keys.max() + 1, np.int32), ranks)
    return ranks


def _scatter_columns(rows: Ints, columns: Sequence[tuple[NDArray[Any], NDArray[Any]]]) -> None:
    """Set `target[rows] = source` for each pair of a source and a target. Both must have four bytes a row."""

    def scatter_column(column: tuple[NDArray[Any], NDArray[Any]]) -> None:
        source, target = column
        _scatter(rows, source.view(np.int32), target.view(np.int32))

    run_tasks(scatter_column, columns)


@kernel(nogil=True)
def _is_strictly_ascending(context: Ints, word: Ints) -> bool:
    for row in range(1, len(word)):
        key = np.int64(context[row]) << 32 | word[row]
        previous_key = np.int64(context[row - 1]) << 32 | word[row - 1]
        if key <= previous_key:
            return False
    return True


@kernel(nogil=True)
def _counting_sort(keys: Ints, buckets: Ints, ranks: Ints) -> None:
    """Fill `ranks` with each key's position in a stable sort. `buckets` is scratch: a zero for each possible key."""
    for i in range(len(keys)):
        prefetch(buckets, keys[min(i + _PREFETCH_DISTANCE, len(keys) - 1)])
        ranks[i] = buckets[keys[i]]
        buckets[keys[i]] += 1
    bucket_start = 0
    for key in range(len(buckets)):
        size = buckets[key]
        buckets[key] = bucket_start
        bucket_start += size
    for i in range(len(keys)):
        prefetch(buckets, keys[min(i + _PREFETCH_DISTANCE, len(keys) - 1)])
        ranks[i] += buckets[keys[i]]


@kernel(nogil=True)
def _scatter(rows: Ints, values: Ints, target: Ints) -> None:
    """Set `target[rows] = values`. It runs backwards, so that the first of two values for a row stays."""
    for i in range(len(rows) - 1, -1, -1):
        prefetch(target, rows[max(i - _PREFETCH_DISTANCE, 0)])
        target[rows[i]] = values[i]
