"""Maps the fields of a text to word ids through a hash table that kernels search, with no loop in Python.

The table uses linear probing. A slot is two int64: the word's first eight bytes, then its length above its id. So most
lookups need nothing but the slot. The second number of an empty slot is 0.
"""

from collections.abc import Iterable

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Ints, Longs
from relisten.lm.intrinsics import load, prefetch
from relisten.lm.ngram.fields import PADDING, Fields

_ID_BITS = 32
_ID_MASK = (1 << _ID_BITS) - 1
_HASH_MULTIPLIER = 0x2545F4914F6CDD1D
_LOOKUPS_PER_BATCH = 64
# New words go through Python, so `find_or_add` takes short steps while few words are known.
_MIN_FIELDS_PER_STEP = 1024
_FIELDS_PER_KNOWN_WORD = 4


class WordIndex:
    """A growing vocabulary that numbers distinct `words` in the order in which they come."""

    def __init__(self, words: Iterable[bytes]) -> None:
        self.words: list[bytes] = []
        # Word `w` is `_letters[_bounds[w] : _bounds[w + 1]]`.
        self._letters = bytearray(PADDING)
        self._bounds = np.zeros(1, np.int64)
        self._slots = np.zeros((0, 2), np.int64)
        self._add(list(words))

    def find(self, fields: Fields, selected: Longs) -> Ints:
        """Return the word id of each selected field, or -1."""
        letters = np.frombuffer(self._letters, np.uint8)
        return _find(fields.text, fields.edges, selected, slots=self._slots, letters=letters, bounds=self._bounds)

    def find_or_add(self, fields: Fields, selected: Longs) -> Ints:
        """Return the word id of each selected field, and give new words the next ids."""
        ids = np.empty(len(selected), np.int32)
        first = 0
        while first < len(selected):
            step = slice(first, first + _FIELDS_PER_KNOWN_WORD * len(self.words) + _MIN_FIELDS_PER_STEP)
            ids[step] = self.find(fields, selected[step])
            new = first + np.flatnonzero(ids[step] < 0)
            if len(new):
                self._add(list(dict.fromkeys(fields.spellings(selected[new]))))
                ids[new] = self.find(fields, selected[new])
            first = step.stop
        return ids

    def _add(self, new_words: list[bytes]) -> None:
        """Add distinct new words. The table is rebuilt in a larger size if it would be half full."""
        known = len(self.words)
        self.words += new_words
        self._letters[-len(PADDING) :] = b"".join((*new_words, PADDING))
        first_to_insert = known
        if 2 * len(self.words) >= len(self._slots):
            self._slots = np.zeros((1 << (2 * len(self.words)).bit_length(), 2), np.int64)
            self._bounds = np.resize(self._bounds, len(self._slots))
            first_to_insert = 0
        self._bounds[known + 1 : len(self.words) + 1] = self._bounds[known] + np.cumsum([*map(len, new_words)])
        letters = np.frombuffer(self._letters, np.uint8)
        _insert(self._slots, letters, self._bounds, first_word=first_to_insert, end_word=len(self.words))


@kernel(inline="always")
def _eight_bytes(text: Bytes, start: int, end: int) -> int:
    """Return up to eight bytes from `start` on as an integer, with zeros for those from `end` on."""
    length = min(end - start, 8)
    beyond_end = -256 << (8 * length - 8)  # -1 << 8 * length, but a shift by 64 is undefined
    return load(text, start) & ~beyond_end


@kernel(inline="always")
def _home_slot(text: Bytes, start: int, end: int, slots: Longs) -> int:
    """Hash `text[start:end]` to the slot at which its search starts. The number of slots is a power of two."""
    digest = _eight_bytes(text, start, end)
    for position in range(start + 8, end, 8):
        digest = (digest ^ (digest >> 29)) * _HASH_MULTIPLIER + _eight_bytes(text, position, end)
    digest = (digest ^ (digest >> 31)) * _HASH_MULTIPLIER
    return (digest >> 33) & (len(slots) - 1)


@kernel()
def _insert(slots: Longs, letters: Bytes, bounds: Longs, first_word: int, end_word: int) -> None:
    for word in range(first_word, end_word):
        start = bounds[word]
        end = bounds[word + 1]
        slot = _home_slot(letters, start, end, slots)
        while slots[slot, 1]:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot, 0] = _eight_bytes(letters, start, end)
        slots[slot, 1] = (end - start) << _ID_BITS | word


@kernel(nogil=True)
def _find(text: Bytes, edges: Longs, selected: Longs, slots: Longs, letters: Bytes, bounds: Longs) -> Ints:
    """Return the word id of each selected field, or -1. A batch is hashed first, so that its cache misses overlap."""
    ids = np.empty(len(selected), np.int32)
    for batch_start in range(0, len(selected), _LOOKUPS_PER_BATCH):
        batch_end = min(batch_start + _LOOKUPS_PER_BATCH, len(selected))
        for i in range(batch_start, batch_end):
            # `ids` holds each home slot until the id is known.
            ids[i] = _home_slot(text, edges[2 * selected[i]], edges[2 * selected[i] + 1], slots)
            prefetch(slots, 2 * ids[i])
        for i in range(batch_start, batch_end):
            start = edges[2 * selected[i]]
            end = edges[2 * selected[i] + 1]
            slot = np.int64(ids[i])
            head = _eight_bytes(text, start, end)
            word = -1
            while word < 0 and slots[slot, 1]:
                if slots[slot, 0] == head and slots[slot, 1] >> _ID_BITS == end - start:
                    word = slots[slot, 1] & _ID_MASK
                    for offset in range(8, end - start, 8):
                        stored = _eight_bytes(letters, bounds[word] + offset, bounds[word + 1])
                        if _eight_bytes(text, start + offset, end) != stored:
                            word = -1
                            break
                slot = (slot + 1) & (len(slots) - 1)
            ids[i] = word
    return ids
