"""N-gram counting without comparisons or hashing.

Take the corpus positions sorted by the (n-1)-gram that starts there, step each one word back, and distribute them
stably by that word: they are now sorted by n-gram. So each order costs one counting sort.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm import workspace
from relisten.lm.arrays import Ints, Longs
from relisten.lm.intrinsics import prefetch
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.ngram.trie import Counts, Level, check_order
from relisten.lm.workspace import allocate, blocks, computed, each, gather, in_turn, windows

_NO_WORD = -1


def count_ngrams(corpus: Corpus, order: int) -> Counts:
    check_order(order)
    tokens = corpus.tokens
    frequencies = corpus.frequencies()
    levels = [Level.unigrams(len(corpus.words))]
    counts = [frequencies.astype(np.int32)]
    buckets = np.concatenate(([0], np.cumsum(frequencies)))
    # For each occurrence in sorted order: the position of the word before it, that word, and its n-gram's row.
    before = computed(len(tokens), np.int32, lambda part: np.arange(part.start, part.stop))
    word = allocate(len(tokens), np.int32)
    row = allocate(len(tokens), np.int32)
    moved = allocate(len(tokens), np.int64)
    _distribute(tokens, before, tokens, _NO_WORD, buckets, moved)
    for part in in_turn(blocks(len(tokens))):
        before[part] = (moved[part] >> 32) % len(tokens)
        row[part] = moved[part].astype(np.int32)
    shorter_starts = np.arange(len(buckets))
    for _ in range(1, order):
        shorter = levels[-1]
        filled = _distribute(gather(tokens, before, word[: len(before)]), before, row, END, buckets, moved)
        suffix = allocate(len(before), np.int32)
        count = allocate(len(before), np.int32)
        starts = np.zeros(len(buckets), np.int64)
        kept = 0
        for first, last in in_turn(_word_blocks(buckets)):
            kept = _collapse(moved, buckets, filled, first, last, kept, before, row, starts, suffix, count)
        before = before[:kept]
        row = row[:kept]
        suffix = suffix[: starts[-1]]
        levels.append(Level(_contexts(shorter, shorter_starts, suffix, starts), gather(shorter.word, suffix), suffix))
        counts.append(count[: starts[-1]])
        shorter_starts = starts
    return Counts(corpus.words, levels, counts)


def _word_blocks(starts: Longs) -> Iterator[tuple[int, int]]:
    """Ranges of words that have about a block of rows between them."""
    cuts = starts.searchsorted(np.arange(0, starts[-1], workspace.BLOCK))
    return pairwise(sorted({0, *cuts.tolist(), len(starts) - 1}))


def _distribute(word: Ints, before: Ints, row: Ints, skipped: int, buckets: Longs, moved: Longs) -> Longs:
    """Move each occurrence to the bucket of its `word`, and return how far the buckets are filled."""
    cursor = buckets
    for window in windows(moved):
        cursor = buckets.copy()
        for part in in_turn(blocks(len(before)), moved):
            _move(word[part], before[part], row[part], skipped, cursor, moved[window], window.start)
    return cursor


def _contexts(shorter: Level, shorter_starts: Longs, suffix: Ints, starts: Longs) -> Ints:
    """An n-gram's context starts with the same word, and has as its suffix the context of the n-gram's suffix."""
    context = gather(shorter.context, suffix)
    each(lambda words: _match(context, starts, shorter.suffix, shorter_starts, *words), _word_blocks(starts))
    return context


@kernel(nogil=True)
def _move(word: Ints, before: Ints, row: Ints, skipped: int, cursor: Longs, window: Longs, first: int) -> None:
    for i in range(len(word)):
        prefetch(window, cursor[word[min(i + 24, len(word) - 1)]] - first)
        if word[i] != skipped:
            at = cursor[word[i]] - first
            cursor[word[i]] += 1
            if 0 <= at < len(window):
                window[at] = (np.int64(before[i]) - 1) << 32 | row[i]


@kernel(nogil=True)
def _collapse(
    moved: Longs,
    buckets: Longs,
    filled: Longs,
    first: int,
    last: int,
    kept: int,
    before: Ints,
    row: Ints,
    starts: Longs,
    suffix: Ints,
    count: Ints,
) -> int:
    """Make a row of each run of equal n-grams in the buckets `first` to `last`. Fills the last five arguments.

    `kept` is the number of occurrences so far, and is returned. `starts` is the first row of each bucket.
    """
    current = starts[first] - 1
    for word in range(first, last):
        previous = -1
        run = 0
        for i in range(buckets[word], filled[word]):
            shorter = moved[i] & 0xFFFFFFFF
            position = moved[i] >> 32
            current += shorter != previous
            run = run * (shorter == previous) + 1
            suffix[current] = shorter
            count[current] = run
            previous = shorter
            before[kept], row[kept] = position if position >= 0 else len(moved) - 1, current  # the text ends in END
            kept += 1
        starts[word + 1] = current + 1
    return kept


@kernel(nogil=True)
def _match(wanted: Ints, starts: Longs, suffix: Ints, shorter_starts: Longs, first: int, last: int) -> None:
    """Replace each of `wanted` by the shorter row with the same first word and that `suffix`. Both ascend."""
    for word in range(first, last):
        shorter = shorter_starts[word]
        for row in range(starts[word], starts[word + 1]):
            shorter += suffix[shorter] != wanted[row]
            while suffix[shorter] != wanted[row]:
                shorter += 1
            wanted[row] = shorter
