"""Build a trie from n-grams that are merely listed, in any order."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lm.arrays import Floats, Ints
from relisten.lm.intrinsics import prefetch
from relisten.lm.ngram.lookup import MISSING, RowIndex
from relisten.lm.ngram.trie import BackoffModel, Level
from relisten.lm.workspace import blocks, each, gather

_AHEAD = 48


class Listed(NamedTuple):
    """N-grams of one length: word ids, an n-gram a row, with natural-log scores."""

    ids: Ints
    logp: Floats
    backoff: Floats


def assemble(words: tuple[str, ...], listed: list[Listed]) -> BackoffModel:
    """`listed[0]` must hold every word. Of an n-gram listed twice, the first counts.

    Pruning can leave an n-gram without its context or its suffix. These are added with the probability that backing
    off gives them, which changes no score.
    """
    levels, places = arrange(len(words), [part.ids for part in listed])
    model = BackoffModel(words, levels, [], [])
    for level, rows, part in zip(levels, places, listed, strict=True):
        logp = np.full(len(level), np.nan, np.float32)
        backoff = np.zeros(len(level), np.float32)
        last = level is levels[-1]
        _scatter(rows, [(part.logp, logp)] if last else [(part.logp, logp), (part.backoff, backoff)])
        if (blank := np.isnan(logp)).any():
            logp[blank] = model.backoff[-1][level.context[blank]] + model.logp[-1][level.suffix[blank]]
        model.logp.append(logp)
        model.backoff.append(backoff)
    return model


def arrange(vocabulary: int, listed: list[Ints]) -> tuple[list[Level], list[Ints]]:
    """The levels that hold these n-grams and their parts, and the row of each n-gram that was listed."""
    complete = list(listed)
    levels = [Level.unigrams(vocabulary)]
    places = [np.ascontiguousarray(listed[0][:, 0])]
    indexes: list[RowIndex] = []
    while (k := len(levels)) < len(listed):
        indexes += map(RowIndex, levels[len(indexes) + 1 :])
        ids = complete[k]
        context, word, suffix = _parts(ids, indexes, levels[-1])
        if suffix.min(initial=0) == MISSING:
            complete[k - 1] = np.concatenate((complete[k - 1], ids[context < 0, :-1], ids[suffix < 0, 1:]))
            del levels[-1], places[-1], indexes[-1]
        else:
            level, rows = sorted_level(context, word, suffix)
            levels.append(level)
            places.append(rows[: len(listed[k])])
    return levels, places


def sorted_level(context: Ints, word: Ints, suffix: Ints) -> tuple[Level, Ints]:
    """A level of these n-grams, each once, and the row that each was given."""
    if _ascending(context, word):
        return Level(context, word, suffix), np.arange(len(word), dtype=np.int32)
    if np.all(word[1:] >= word[:-1]):  # as KenLM lists them
        rows = _ranks(context)
    else:
        by_word = _ranks(word)
        moved = np.empty_like(context)
        _scatter(by_word, [(context, moved)])
        rows = gather(_ranks(moved), by_word)
    level = Level(np.empty_like(context), np.empty_like(word), np.empty_like(suffix))
    _scatter(rows, [(context, level.context), (word, level.word), (suffix, level.suffix)])
    if _ascending(level.context, level.word):
        return level, rows
    new = np.append(True, (level.context[1:] != level.context[:-1]) | (level.word[1:] != level.word[:-1]))
    return Level(level.context[new], level.word[new], level.suffix[new]), gather(
        np.cumsum(new, dtype=np.int32) - 1, rows
    )


def _parts(ids: Ints, indexes: list[RowIndex], shorter: Level) -> tuple[Ints, Ints, Ints]:
    """The context, word and suffix of each n-gram. The suffix is MISSING if the context is."""
    parts = np.empty(len(ids), np.int32), np.empty(len(ids), np.int32), np.empty(len(ids), np.int32)

    def find(rows: slice) -> None:
        context, *between, word = np.ascontiguousarray(ids[rows].T)
        for index, next_word in zip(indexes, between, strict=True):
            context = index.find(context, next_word)
        suffix = word
        if indexes:
            suffix = indexes[-1].find(gather(shorter.suffix, context, np.full(len(word), MISSING, np.int32)), word)
        parts[0][rows] = context
        parts[1][rows] = word
        parts[2][rows] = suffix

    each(find, blocks(len(ids)))
    return parts


def _ranks(keys: Ints) -> Ints:
    """Where each key goes in a stable sort."""
    ranks = np.empty_like(keys)
    _rank(keys, np.zeros(keys.max() + 1, np.int32), ranks)
    return ranks


def _scatter(rows: Ints, columns: Sequence[tuple[NDArray[Any], NDArray[Any]]]) -> None:
    """Copy each pair's first array to these rows of its second. Both have four bytes a row."""
    each(lambda pair: _put(rows, pair[0].view(np.int32), pair[1].view(np.int32)), columns)


@kernel(nogil=True)
def _ascending(context: Ints, word: Ints) -> bool:
    for row in range(1, len(word)):
        if np.int64(context[row]) << 32 | word[row] <= np.int64(context[row - 1]) << 32 | word[row - 1]:
            return False
    return True


@kernel(nogil=True)
def _rank(keys: Ints, cursor: Ints, ranks: Ints) -> None:
    for i in range(len(keys)):
        prefetch(cursor, keys[min(i + _AHEAD, len(keys) - 1)])
        ranks[i] = cursor[keys[i]]
        cursor[keys[i]] += 1
    total = 0
    for key in range(len(cursor)):
        cursor[key], total = total, total + cursor[key]
    for i in range(len(keys)):
        prefetch(cursor, keys[min(i + _AHEAD, len(keys) - 1)])
        ranks[i] += cursor[keys[i]]


@kernel(nogil=True)
def _put(rows: Ints, values: Ints, target: Ints) -> None:
    """Backwards, so that the first of two values for a row stays."""
    for i in range(len(rows) - 1, -1, -1):
        prefetch(target, rows[max(i - _AHEAD, 0)])
        target[rows[i]] = values[i]
