"""Counts n-grams with one counting sort for each order, and so without comparisons or hashing.

Take the occurrences of all (n-1)-grams, sorted by (n-1)-gram. Extend each one to the left by the word before it, and
distribute them stably into one bucket for each such word. They are now sorted by n-gram, so equal n-grams form a run,
whose length is their count.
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
from relisten.lm.workspace import allocate, array_from_blocks, blocks, gather, releasing_pages, run_tasks, windows

_NO_WORD = -1
_PREFETCH_DISTANCE = 24
# In a bucket, an occurrence is one int64: the position of the word before it, above the row of its suffix.
_ROW_BITS = 32
_ROW_MASK = (1 << _ROW_BITS) - 1


def count_ngrams(corpus: Corpus, order: int) -> Counts:
    """Count the n-grams of every length up to `order`. None crosses a sentence boundary."""
    check_order(order)
    frequencies = corpus.frequencies()
    levels = [Level.unigrams(len(corpus.words))]
    counts = [frequencies.astype(np.int32)]
    occurrences = _SortedOccurrences(corpus.tokens, frequencies)
    first_rows_below = np.arange(len(corpus.words) + 1)
    for _ in range(1, order):
        below = levels[-1]
        suffix, count, first_rows = occurrences.extend_left()
        context = _find_contexts(suffix, first_rows, below, first_rows_below)
        levels.append(Level(context=context, word=gather(below.word, suffix), suffix=suffix))
        counts.append(count)
        first_rows_below = first_rows
    return Counts(corpus.words, levels, counts)


class _SortedOccurrences:
    """All occurrences of the n-grams of one length, sorted by n-gram. They start as those of the unigrams."""

    def __init__(self, tokens: Ints, frequencies: Longs) -> None:
        self._tokens = tokens
        self._bucket_starts = np.concatenate(([0], np.cumsum(frequencies)))
        # For each occurrence: the position of the word before it, that word, and the row of its n-gram.
        self._positions = array_from_blocks(len(tokens), np.int32, lambda part: np.arange(part.start, part.stop))
        self._words = allocate(len(tokens), np.int32)
        self._rows = allocate(len(tokens), np.int32)
        self._buckets = allocate(len(tokens), np.int64)
        self._distribute(words=tokens, rows=tokens, skipped_word=_NO_WORD)
        for part in releasing_pages(blocks(len(tokens))):
            self._positions[part] = (self._buckets[part] >> _ROW_BITS) % len(tokens)
            self._rows[part] = self._buckets[part].astype(np.int32)

    def extend_left(self) -> tuple[Ints, Ints, Longs]:
        """Go on to the n-grams that are one word longer.

        Returns the suffix row and the count of each, and for each word the first row of those that start with it.
        """
        size = len(self._positions)
        words_before = gather(self._tokens, self._positions, out=self._words[:size])
        bucket_ends = self._distribute(words=words_before, rows=self._rows, skipped_word=END)
        suffix = allocate(size, np.int32)
        count = allocate(size, np.int32)
        first_rows = np.zeros(len(self._bucket_starts), np.int64)
        kept = 0
        for first_word, end_word in releasing_pages(_word_ranges(self._bucket_starts)):
            kept = _collapse_runs(
                buckets=self._buckets,
                bucket_starts=self._bucket_starts,
                bucket_ends=bucket_ends,
                first_word=first_word,
                end_word=end_word,
                kept=kept,
                positions=self._positions,
                rows=self._rows,
                first_rows=first_rows,
                suffix=suffix,
                count=count,
            )
        self._positions = self._positions[:kept]
        self._rows = self._rows[:kept]
        ngrams = first_rows[-1]
        return suffix[:ngrams], count[:ngrams], first_rows

    def _distribute(self, words: Ints, rows: Ints, skipped_word: int) -> Longs:
        """Move each occurrence to the bucket of its word in `words`. Returns how far each bucket is filled."""
        cursors = self._bucket_starts
        for window in windows(self._buckets):
            cursors = self._bucket_starts.copy()
            for part in releasing_pages(blocks(len(self._positions)), held=self._buckets):
                _move_to_buckets(
                    words=words[part],
                    positions=self._positions[part],
                    rows=rows[part],
                    skipped_word=skipped_word,
                    cursors=cursors,
                    window=self._buckets[window],
                    window_start=window.start,
                )
        return cursors


def _word_ranges(first_rows: Longs) -> Iterator[tuple[int, int]]:
    """Cut the vocabulary into ranges of words that have about one block of rows between them."""
    cuts = first_rows.searchsorted(np.arange(0, first_rows[-1], workspace.BLOCK_ROWS))
    return pairwise(sorted({0, *cuts.tolist(), len(first_rows) - 1}))


def _find_contexts(suffix: Ints, first_rows: Longs, below: Level, first_rows_below: Longs) -> Ints:
    """Return the row in `below` of each new n-gram's context.

    The context of "a b c" is "a b": the n-gram that starts with the same word, and whose suffix "b" is the context of
    the suffix "b c".
    """
    context = gather(below.context, suffix)
    run_tasks(
        lambda words: _match_suffixes(context, first_rows, below.suffix, first_rows_below, *words),
        _word_ranges(first_rows),
    )
    return context


@kernel(nogil=True)
def _move_to_buckets(
    words: Ints, positions: Ints, rows: Ints, skipped_word: int, cursors: Longs, window: Longs, window_start: int
) -> None:
    """Append each occurrence to its word's bucket, one position further left. `cursors` has each bucket's next place.

    Every cursor advances, but only what falls in this window of the buckets is written.
    """
    for i in range(len(words)):
        prefetch(window, cursors[words[min(i + _PREFETCH_DISTANCE, len(words) - 1)]] - window_start)
        if words[i] != skipped_word:
            offset = cursors[words[i]] - window_start
            cursors[words[i]] += 1
            if 0 <= offset < len(window):
                window[offset] = (np.int64(positions[i]) - 1) << _ROW_BITS | rows[i]


@kernel(nogil=True)
def _collapse_runs(
    buckets: Longs,
    bucket_starts: Longs,
    bucket_ends: Longs,
    first_word: int,
    end_word: int,
    kept: int,
    positions: Ints,
    rows: Ints,
    first_rows: Longs,
    suffix: Ints,
    count: Ints,
) -> int:
    """Make one row of each run of equal n-grams in the buckets from `first_word` to before `end_word`.

    Fills `positions` and `rows` for each occurrence, `first_rows` for each word, and `suffix` and `count` for each
    n-gram. `kept` is the number of occurrences before these buckets; the number after them is returned.
    """
    row = first_rows[first_word] - 1
    for word in range(first_word, end_word):
        previous_suffix = -1
        run_length = 0
        for i in range(bucket_starts[word], bucket_ends[word]):
            suffix_row = buckets[i] & _ROW_MASK
            position = buckets[i] >> _ROW_BITS
            # Arithmetic, since a branch on the end of a run would often be mispredicted.
            row += int(suffix_row != previous_suffix)
            run_length = run_length * int(suffix_row == previous_suffix) + 1
            suffix[row] = suffix_row
            count[row] = run_length
            previous_suffix = suffix_row
            # Before the text's first token stands its last, which is END.
            positions[kept] = position if position >= 0 else len(buckets) - 1
            rows[kept] = row
            kept += 1
        first_rows[word + 1] = row + 1
    return kept


@kernel(nogil=True)
def _match_suffixes(
    wanted: Ints, first_rows: Longs, suffix_below: Ints, first_rows_below: Longs, first_word: int, end_word: int
) -> None:
    """Replace each of `wanted` by the row in the level below that has the same first word and that suffix.

    Among the n-grams of one first word, both `wanted` and `suffix_below` ascend, so this is a merge.
    """
    for word in range(first_word, end_word):
        row_below = first_rows_below[word]
        for row in range(first_rows[word], first_rows[word + 1]):
            row_below += int(suffix_below[row_below] != wanted[row])  # the usual single step, without a branch
            while suffix_below[row_below] != wanted[row]:
                row_below += 1
            wanted[row] = row_below
