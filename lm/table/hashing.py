"""Lay a back-off model out as the slots of a hashed table.

The n-grams that start with one word lie together in every order, so a few words' n-grams are laid out at a time.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import IO

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.lm import workspace
from relisten.lm.arrays import Bytes, Floats, Ints, Longs
from relisten.lm.intrinsics import store
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.table.quantising import Quantiser
from relisten.lm.table.slots import FLOAT_BITS, NO_CODES, PADDING, Shape, home, level_offsets

# Up to this many successors fill their slots; more get half as many again, to keep probing short.
_DENSE = 4
# Linux keeps what is written in whole large pages as such, and queries on those are nearly twice as fast.
_LARGE_PAGE = 1 << 21
# A quantised score has at least the first, and what is left of its slot's last byte up to the second.
_LEAST_BITS = 8
MOST_CODE_BITS = 12


class Layout:
    """Knows the `shapes` of a model's table before it is written. Unigrams are never quantised."""

    def __init__(self, model: BackoffModel, quantise: bool = False) -> None:
        self._model = model
        starts = np.array(model.starting_with(np.arange(len(model.words) + 1)))
        totals = starts.sum(axis=0)
        cuts = sorted({*totals.searchsorted(np.arange(0, totals[-1], 2 * workspace.BLOCK)).tolist(), len(model.words)})
        # For each part and order: its rows, and its first slot.
        self._rows = [[slice(*pair) for pair in starts[:, bounds].tolist()] for bounds in pairwise(cuts)]
        self._firsts = np.cumsum([[0] * model.order, *workspace.results(self._slots_of, self._rows)], axis=0)
        self.shapes: list[Shape] = []
        self._encoders: list[list[Callable[[Floats], Ints]]] = []
        for k in range(model.order):
            self._shape(k, quantise and k > 0)

    def write(self, file: IO[bytes]) -> None:
        """The slots, from the file's present position on."""
        *places, end = (file.tell() + level_offsets(self.shapes)).tolist()
        waiting = [bytearray() for _ in places]
        for part, packed in enumerate(workspace.results(self._pack, range(len(self._rows))), 1):
            for k, slots in enumerate(packed):
                waiting[k] += slots.data
                beyond = (places[k] + len(waiting[k])) % _LARGE_PAGE if part < len(self._rows) else 0
                if (ready := len(waiting[k]) - beyond) > 0:
                    file.seek(places[k])
                    places[k] += file.write(waiting[k][:ready])
                    del waiting[k][:ready]
        file.seek(end)
        file.write(bytes(PADDING))

    def _slots_of(self, rows: list[slice]) -> list[int]:
        longer = (
            _count_slots(level.context[part]) for level, part in zip(self._model.levels[1:], rows[1:], strict=True)
        )
        return [rows[0].stop - rows[0].start, *longer]

    def _shape(self, k: int, quantise: bool) -> None:
        model = self._model
        slots = self._firsts[-1].tolist()
        if slots[k] >= 2**31:
            raise InputError(f"{model.sizes[k]:,} {k + 1}-grams are too many for a table; lower the order")
        last = k + 1 == model.order
        word_bits = len(model.words).bit_length()
        child_bits = 0 if last else slots[k + 1].bit_length()
        scores = [model.logp[k]] if last else [model.logp[k], model.backoff[k]]
        bits = [FLOAT_BITS, 0 if last else FLOAT_BITS]
        codes = [NO_CODES, NO_CODES]
        encoders: list[Callable[[Floats], Ints]] = [lambda values: values.view(np.int32)] * 2
        spare = -(word_bits + child_bits) % 8
        for i, values in enumerate(scores if quantise else ()):
            bits[i] = min(_LEAST_BITS + (spare + len(scores) - 1 - i) // len(scores), MOST_CODE_BITS)
            quantiser = Quantiser(values, bits[i])
            codes[i] = quantiser.codes
            encoders[i] = quantiser.encode
        self.shapes.append(Shape(slots[k], word_bits, bits[0], bits[1], child_bits, codes[0], codes[1]))
        self._encoders.append(encoders)

    def _pack(self, part: int) -> list[Bytes]:
        """Each order's slots for one part, and after the last part the closing ones."""
        model = self._model
        rows = self._rows[part]
        firsts = self._firsts[part]
        row_in = np.arange(rows[0].stop - rows[0].start, dtype=np.int32)
        packed = []
        for k, (shape, (encode_logp, encode_backoff)) in enumerate(zip(self.shapes, self._encoders, strict=True)):
            logp = encode_logp(model.logp[k][rows[k]])
            backoff = logp
            children = np.zeros(0, np.int64)
            row_in_above = row_in
            if k + 1 < model.order:
                above = model.levels[k + 1]
                backoff = encode_backoff(model.backoff[k][rows[k]])
                contexts = above.context[rows[k + 1]] - rows[k].start
                words = above.word[rows[k + 1]]
                children, row_in_above = _place(row_in, len(logp), contexts, words)
                children += firsts[k + 1]
            slots = _packed(row_in, model.levels[k].word[rows[k]], logp, backoff, children, *shape.bits)
            packed.append(slots[: (len(row_in) + (part + 1 == len(self._rows))) * shape.slot_bytes])
            row_in = row_in_above
        return packed


@kernel(inline="always")
def _room(children: int) -> int:
    return children + (children >> 1) * (children > _DENSE)


@kernel(nogil=True)
def _count_slots(context: Ints) -> int:
    slots = run = 0
    for row in range(len(context)):
        run = run * (context[row] == context[row - 1]) + 1
        slots += _room(run) - _room(run - 1)
    return slots


@kernel(nogil=True)
def _place(parent_in: Ints, parents: int, context: Ints, word: Ints) -> tuple[Longs, Ints]:
    """Given the row in each slot of one order, or -1: each slot's first child, and the row in each slot of the next.

    Words go in by ascending id, so a search can stop at a higher id than its own.
    """
    children = np.zeros(parents + 1, np.int32)  # the last entry serves the empty slots
    for parent in context:
        children[parent] += 1
    first_child = np.empty(len(parent_in) + 1, np.int64)
    first_of = np.empty(parents + 1, np.int64)
    total = 0
    for slot, parent in enumerate(parent_in):
        first_child[slot] = first_of[parent] = total
        total += _room(children[parent])
    first_child[-1] = total
    row_in = np.full(total, -1, np.int32)
    for row in range(len(word)):
        first = first_of[context[row]]
        size = _room(children[context[row]])
        at = home(word[row], size)
        while row_in[first + at] >= 0:
            at = at + 1 if at + 1 < size else 0
        row_in[first + at] = row
    return first_child, row_in


@kernel(nogil=True)
def _packed(
    row_in: Ints,
    word: Ints,
    logp: Ints,
    backoff: Ints,
    first_child: Longs,
    word_bits: int,
    logp_bits: int,
    backoff_bits: int,
    child_bits: int,
) -> Bytes:
    """The slots and a closing one. An empty slot's word has every bit set."""
    size = (word_bits + logp_bits + backoff_bits + child_bits + 7) >> 3
    head_bits = word_bits + logp_bits
    empty = (1 << word_bits) - 1
    backoff_mask = (1 << backoff_bits) - 1
    data = np.empty((len(row_in) + 1) * size + 16, np.uint8)
    for slot in range(len(row_in) + 1):
        row = row_in[slot] if slot < len(row_in) else -1
        head = empty
        tail = first_child[slot] << backoff_bits if child_bits else 0
        if row >= 0:
            head = word[row] | (logp[row] & 0xFFFFFFFF) << word_bits
            tail |= backoff[row] & backoff_mask
        store(data, slot * size, head | tail << head_bits)
        store(data, slot * size + 8, tail >> (64 - head_bits))
    return data
