"""Finds the rows of n-grams in a trie level, through a temporary hash table with linear probing."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Ints
from relisten.lm.intrinsics import prefetch
from relisten.lm.ngram.trie import Level
from relisten.lm.workspace import blocks, run_tasks

MISSING = -1
# A slot is three int32: the context's row, the last word, and the n-gram's row plus one, which is 0 if it is empty.
_SLOT_INTS = 3
_WORD = 1
_ROW_PLUS_ONE = 2
_SLOTS_PER_NGRAM = 2
INDEX_BYTES_PER_NGRAM = _SLOTS_PER_NGRAM * _SLOT_INTS * np.dtype(np.int32).itemsize
_HASH_MULTIPLIER = 0x2545F4914F6CDD1D
_PREFETCH_DISTANCE = 32


class RowIndex:
    """A hash table from n-grams to their rows in a level. It covers the given `rows`, or all of them."""

    def __init__(self, level: Level, rows: slice = slice(0, None)) -> None:
        context = level.context[rows]
        word = level.word[rows]
        self._slots = np.zeros(_SLOT_INTS * (_SLOTS_PER_NGRAM * len(word) + 1), np.int32)
        _insert(self._slots, context, word, rows.start)

    def find(self, contexts: Ints, words: Ints) -> Ints:
        """Return the row of each n-gram, or MISSING. An n-gram is given by its context's row and its last word."""
        rows = np.empty(len(words), np.int32)
        run_tasks(lambda part: _find(self._slots, contexts[part], words[part], rows[part]), blocks(len(words)))
        return rows


@kernel()
def _home_offset(context: int, word: int, slot_count: int) -> int:
    """Hash an n-gram to the offset of the slot at which its search starts."""
    digest = (np.int64(context) << 32 | word) * _HASH_MULTIPLIER
    digest = (digest ^ (digest >> 32)) * _HASH_MULTIPLIER
    fraction = (digest >> 32) & 0x7FFFFFFF  # of 2^31
    return _SLOT_INTS * int((fraction * slot_count) >> 31)


@kernel(nogil=True)
def _insert(slots: Ints, context: Ints, word: Ints, first_row: int) -> None:
    slot_count = len(slots) // _SLOT_INTS
    for row in range(len(word)):
        ahead = min(row + _PREFETCH_DISTANCE, len(word) - 1)
        prefetch(slots, _home_offset(context[ahead], word[ahead], slot_count))
        offset = _home_offset(context[row], word[row], slot_count)
        while slots[offset + _ROW_PLUS_ONE]:
            offset = offset + _SLOT_INTS if offset + _SLOT_INTS < len(slots) else 0
        slots[offset] = context[row]
        slots[offset + _WORD] = word[row]
        slots[offset + _ROW_PLUS_ONE] = first_row + row + 1


@kernel(nogil=True)
def _find(slots: Ints, contexts: Ints, words: Ints, rows: Ints) -> None:
    """Fill `rows`. A search that ends at an empty slot gives MISSING."""
    slot_count = len(slots) // _SLOT_INTS
    for i in range(len(words)):
        ahead = min(i + _PREFETCH_DISTANCE, len(words) - 1)
        offset_ahead = _home_offset(contexts[ahead], words[ahead], slot_count)
        prefetch(slots, offset_ahead)
        prefetch(slots, offset_ahead + _SLOT_INTS + _ROW_PLUS_ONE)  # the end of the next slot
        offset = _home_offset(contexts[i], words[i], slot_count)
        while slots[offset + _ROW_PLUS_ONE] and (slots[offset] != contexts[i] or slots[offset + _WORD] != words[i]):
            offset = offset + _SLOT_INTS if offset + _SLOT_INTS < len(slots) else 0
        rows[i] = slots[offset + _ROW_PLUS_ONE] - 1
