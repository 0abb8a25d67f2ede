"""Keep some of the n-grams of a trie."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from relisten.lm.arrays import Bools, Ints
from relisten.lm.ngram.trie import BackoffModel, Counts, Level, Ngrams
from relisten.lm.workspace import allocate, blocks, computed, gather, in_turn, results, tally

S = TypeVar("S", bound=np.generic)


def model_subset(model: BackoffModel, keep: list[Bools]) -> BackoffModel:
    """`keep` must hold the context and suffix of all that it holds. The back-off weights are left as they are."""
    kept = _subset(model, keep)
    logp, backoff = (list(map(_chosen, values, keep)) for values in (model.logp, model.backoff))
    return BackoffModel(kept.words, kept.levels, logp, backoff)


def counts_subset(counts: Counts, keep: list[Bools]) -> Counts:
    kept = _subset(counts, keep)
    return Counts(kept.words, kept.levels, list(map(_chosen, counts.counts, keep)))


def with_parts(ngrams: Ngrams, keep: list[Bools]) -> list[Bools]:
    """`keep`, with the context and suffix of all that it holds."""

    def needed(wanted: Bools, above: Level, kept_above: Bools) -> Bools:
        as_context, as_suffix = (
            tally(rows, len(wanted), kept_above.__getitem__) for rows in (above.context, above.suffix)
        )
        return computed(len(wanted), np.bool_, lambda rows: wanted[rows] + as_context[rows] + as_suffix[rows] > 0)

    whole = [keep[-1]]
    for k in reversed(range(ngrams.order - 1)):
        whole.insert(0, needed(keep[k], ngrams.levels[k + 1], whole[0]))
    return whole


def made_of(ngrams: Ngrams, words: Bools) -> list[Bools]:
    """Which n-grams hold only these words."""

    def both(one: Bools, other: Bools) -> Bools:
        return computed(len(one), np.bool_, lambda rows: one[rows] & other[rows])

    keep = [words]
    for level in ngrams.levels[1:]:
        keep.append(both(gather(keep[-1], level.context), gather(words, level.word)))
    return keep


def _subset(ngrams: Ngrams, keep: list[Bools]) -> Ngrams:
    words = tuple(ngrams.words[word] for word in np.flatnonzero(keep[0]))
    levels = [Level.unigrams(len(words))]
    new_word = _new_rows(keep[0])
    for level, kept, kept_below in zip(ngrams.levels[1:], keep[1:], keep, strict=False):
        new_row = _new_rows(kept_below)
        context, word, suffix = (_chosen(column, kept) for column in (level.context, level.word, level.suffix))
        levels.append(Level(gather(new_row, context), gather(new_word, word), gather(new_row, suffix)))
    return Ngrams(words, levels)


def _new_rows(kept: Bools) -> Ints:
    rows = allocate(len(kept), np.int32)
    last = -1
    for block in in_turn(blocks(len(kept))):
        rows[block] = last + np.cumsum(kept[block])
        last = int(rows[block.stop - 1])
    return rows


def _chosen(values: NDArray[S], kept: Bools) -> NDArray[S]:
    chosen = allocate(len(values), values.dtype.type)
    length = 0
    for part in results(lambda rows: values[rows][kept[rows]], blocks(len(values))):
        chosen[length : length + len(part)] = part
        length += len(part)
    return chosen[:length]
