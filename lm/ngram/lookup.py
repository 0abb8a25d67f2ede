"""Find n-grams in a trie of sorted arrays."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Ints
from relisten.lm.intrinsics import prefetch
from relisten.lm.ngram.trie import Level
from relisten.lm.workspace import blocks, each

MISSING = -1
# Bytes of index for each n-gram.
ROW_BYTES = 24
_AHEAD = 32


class RowIndex:
    """A hash table over the `rows` of a level, or all of them. A slot is a context, a word, and their row plus one."""

    def __init__(self, level: Level, rows: slice = slice(0, None)) -> None:
        context = level.context[rows]
        word = level.word[rows]
        self._slots = np.zeros(3 * (2 * len(word) + 1), np.int32)
        _insert(self._slots, context, word, rows.start)

    def find(self, contexts: Ints, words: Ints) -> Ints:
        """The row of each n-gram that is given by its context's row and its last word, or MISSING."""
        rows = np.empty(len(words), np.int32)
        each(lambda part: _find(self._slots, contexts[part], words[part], rows[part]), blocks(len(words)))
        return rows


@kernel()
def _home(context: int, word: int, slots: int) -> int:
    mixed = (np.int64(context) << 32 | word) * 0x2545F4914F6CDD1D
    return 3 * int((((((mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D) >> 32) & 0x7FFFFFFF) * slots) >> 31)


@kernel(nogil=True)
def _insert(slots: Ints, context: Ints, word: Ints, first: int) -> None:
    size = len(slots) // 3
    for row in range(len(word)):
        ahead = min(row + _AHEAD, len(word) - 1)
        prefetch(slots, _home(context[ahead], word[ahead], size))
        at = _home(context[row], word[row], size)
        while slots[at + 2]:
            at = at + 3 if at + 3 < len(slots) else 0
        slots[at] = context[row]
        slots[at + 1] = word[row]
        slots[at + 2] = first + row + 1


@kernel(nogil=True)
def _find(slots: Ints, contexts: Ints, words: Ints, rows: Ints) -> None:
    size = len(slots) // 3
    for i in range(len(words)):
        ahead = min(i + _AHEAD, len(words) - 1)
        at = _home(contexts[ahead], words[ahead], size)
        prefetch(slots, at)
        prefetch(slots, at + 5)
        at = _home(contexts[i], words[i], size)
        while slots[at + 2] and (slots[at] != contexts[i] or slots[at + 1] != words[i]):
            at = at + 3 if at + 3 < len(slots) else 0
        rows[i] = slots[at + 2] - 1
