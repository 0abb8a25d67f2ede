"""The hashed table: a trie in which the words that follow one context form a small hash table of their own.

A lookup costs about one cache miss per order, the successors of a context lie together, and keys are exact, so the
n-grams can be listed again. docs/formats.md gives the layout.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm.assemble import Listed, assemble
from relisten.lm.corpus import END, START, UNKNOWN
from relisten.lm.ngrams import BackoffModel

Ints = NDArray[np.int32]
Floats = NDArray[np.float32]

# The cells of a slot. The last order has only the first two.
WORD, LOGP, BACKOFF, FIRST_CHILD = range(4)
EMPTY = -1
# Up to this many successors fill their slots; more get half as many again, to keep probing short.
_DENSE = 4


class HashedTable:
    """A back-off n-gram model as a `LanguageModel`.

    Cell `k` of a state is the slot of the last k+1 words, or EMPTY if the model does not have that n-gram.
    """

    def __init__(self, words: tuple[str, ...], slots: Sequence[int], cells: Ints, name: str = "table") -> None:
        self.words, self.slots, self.cells, self.name = words, tuple(slots), cells, name
        self.order = len(slots)
        self._offsets = level_offsets(slots)
        self._values = cells.view(np.float32)

    @classmethod
    def from_model(cls, model: BackoffModel) -> "HashedTable":
        levels = list(lay_out(model))
        cells = np.concatenate([level.ravel() for level in levels])
        cells.flags.writeable = False  # as a mapped file is, so that one compiled kernel serves both
        return cls(model.words, [len(level) - 1 for level in levels], cells)

    def to_model(self) -> BackoffModel:
        listed = []
        ids, parents = np.empty((self.slots[0], 0), np.int32), np.arange(self.slots[0])
        for k, slots in enumerate(self.slots):
            cells = self.cells[self._offsets[k] : self._offsets[k + 1]].reshape(slots + 1, -1)
            ids = np.column_stack((ids[parents], cells[:-1, WORD]))
            used = np.flatnonzero(ids[:, -1] != EMPTY)
            values = cells.view(np.float32)
            last = k + 1 == self.order
            backoff = np.zeros(len(used), np.float32) if last else values[used, BACKOFF]
            part = Listed(ids[used], values[used, LOGP], backoff)
            in_range = np.all((part.ids >= 0) & (part.ids < len(self.words))) and (k or np.all(ids[:, 0] == parents))
            if not (in_range and np.isfinite(part.logp).all() and np.isfinite(backoff).all()):
                raise self._damaged()
            listed.append(part)
            if not last:
                children = np.diff(cells[:, FIRST_CHILD]).astype(np.int64)
                if np.any(children < 0) or children.sum() != self.slots[k + 1]:
                    raise self._damaged()
                parents = np.repeat(np.arange(slots), children)
        return assemble(self.words, listed)

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.words)}

    def word_ids(self, words: Sequence[str]) -> Ints:
        return np.array([self._ids.get(word, UNKNOWN) for word in words], np.int32)

    def start(self) -> Ints:
        state = np.full(self.order - 1, EMPTY, np.int32)
        state[:1] = START
        return state

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        if states.shape != (len(words), self.order - 1):
            raise ValueError(f"expected states of shape {(len(words), self.order - 1)}, not {states.shape}")
        logp = np.empty(len(words), np.float32)
        after = np.empty(states.shape, np.int32)
        if not _score(self.cells, self._values, self._offsets, states, words, logp, after):
            raise self._damaged()
        return logp, after

    def _damaged(self) -> InputError:
        return InputError(f"{self.name}: the table is damaged; copy or build it again")


def level_offsets(slots: Sequence[int]) -> NDArray[np.int64]:
    """The cell at which each level starts, then the number of cells."""
    widths = [4] * (len(slots) - 1) + [2]
    return np.cumsum([0, *((count + 1) * width for count, width in zip(slots, widths, strict=True))], dtype=np.int64)


def lay_out(model: BackoffModel) -> Iterator[Ints]:
    """Each level's slots in turn, so that a writer holds no more than one."""
    slot_of, slots = model.levels[0].word, len(model.words)
    for k, level in enumerate(model.levels):
        last = k + 1 == model.order
        cells = np.zeros((slots + 1, 2 if last else 4), np.int32)
        _fill(cells, slot_of, level.word, model.logp[k].view(np.int32), model.backoff[k].view(np.int32))
        if not last:
            above = model.levels[k + 1]
            slot_of, slots = _place(cells, slot_of, above.context, above.word)
            if slots >= 2**31:
                raise InputError(f"{len(above):,} {k + 2}-grams are too many for a table; lower the order")
        yield cells


@njit(cache=True, inline="always")
def _home(word: int, size: int) -> int:
    """Fibonacci hashing, scaled to `size` slots."""
    return (((word * 0x9E3779B1) & 0xFFFFFFFF) * size) >> 32


@njit(cache=True)
def _fill(cells: Ints, slot_of: Ints, word: Ints, logp: Ints, backoff: Ints) -> None:
    for slot in range(len(cells)):
        cells[slot, WORD] = EMPTY
    for row in range(len(word)):
        cells[slot_of[row], WORD] = word[row]
        cells[slot_of[row], LOGP] = logp[row]
        if cells.shape[1] > BACKOFF:
            cells[slot_of[row], BACKOFF] = backoff[row]


@njit(cache=True)
def _place(parents: Ints, parent_slot: Ints, context: Ints, word: Ints) -> tuple[Ints, int]:
    """Give each n-gram a slot in its context's range, and set FIRST_CHILD in `parents`. Also returns the slot count."""
    for row in range(len(context)):
        parents[parent_slot[context[row]], FIRST_CHILD] += 1
    total = 0
    for slot in range(len(parents)):
        children = parents[slot, FIRST_CHILD]
        parents[slot, FIRST_CHILD] = total
        total += children if children <= _DENSE else children + children // 2
    slot_of = np.empty(len(word), np.int32)
    if total >= 2**31:
        return slot_of, total
    taken = np.zeros(total, np.bool_)
    for row in range(len(word)):
        parent = parent_slot[context[row]]
        first, end = parents[parent, FIRST_CHILD], parents[parent + 1, FIRST_CHILD]
        slot = first + _home(word[row], end - first)
        while taken[slot]:
            slot = slot + 1 if slot + 1 < end else first
        taken[slot] = True
        slot_of[row] = slot
    return slot_of, total


@njit(cache=True)
def _score(
    cells: Ints, values: Floats, offsets: NDArray[np.int64], states: Ints, words: Ints, logp: Floats, after: Ints
) -> bool:
    """Fill `logp` (queries) and `after` (queries, order - 1). False if an index is out of range or a score not finite.

    It takes one order at a time over the whole batch, so that the queries' cache misses overlap. Nothing read from
    `cells` is trusted: the file may be damaged, and numba does not check bounds.
    """
    width = states.shape[1]
    unigram = 4 if width else 2
    for i in range(len(words)):
        if not 0 <= words[i] < offsets[1] // unigram - 1:
            return False
        logp[i] = values[words[i] * unigram + LOGP]
        if width:
            after[i, 0] = words[i]
    for k in range(width):
        size = 4 if k + 1 < width else 2
        parents = (offsets[k + 1] - offsets[k]) // 4 - 1
        slots = (offsets[k + 2] - offsets[k + 1]) // size - 1
        for i in range(len(words)):
            found = EMPTY
            if states[i, k] != EMPTY:
                if not 0 <= states[i, k] < parents:
                    return False
                parent = offsets[k] + 4 * np.int64(states[i, k])
                if after[i, k] != EMPTY:  # an n-gram is there only if its suffix is
                    first, end = cells[parent + FIRST_CHILD], cells[parent + 4 + FIRST_CHILD]
                    if not 0 <= first <= end <= slots:
                        return False
                    slot = first + _home(words[i], end - first)
                    for _ in range(end - first):
                        stored = cells[offsets[k + 1] + slot * size + WORD]
                        if stored == words[i]:
                            found = slot
                        if found != EMPTY or stored == EMPTY:
                            break
                        slot = slot + 1 if slot + 1 < end else first
                if found == EMPTY:
                    logp[i] += values[parent + BACKOFF]
                else:
                    logp[i] = values[offsets[k + 1] + found * size + LOGP]
            if k + 1 < width:
                after[i, k + 1] = found
    for i in range(len(words)):
        if not np.isfinite(logp[i]):
            return False
        if words[i] == END:
            for k in range(width):
                after[i, k] = EMPTY if k else START
    return True
