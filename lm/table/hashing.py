"""Lays a back-off model out as the slots of a hashed table, and writes them.

The n-grams that start with one word lie together in every order. So the work is divided into shards, each of which has
the n-grams of a few first words.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import IO, NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.lm import workspace
from relisten.lm.arrays import Bytes, Floats, Ints, Longs
from relisten.lm.intrinsics import store
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.table.quantising import Quantiser
from relisten.lm.table.slots import (
    FLOAT_BITS,
    MAX_CODE_BITS,
    MAX_SLOTS,
    NO_CODES,
    PADDING_BYTES,
    SlotFormat,
    home_slot,
    level_offsets,
)

# Up to this many successors fill their slots; more get half as many again, to keep probing short.
_MAX_DENSE_CHILDREN = 4
# Linux keeps what is written in whole large pages as such, and queries on those are nearly twice as fast.
_LARGE_PAGE_BYTES = 1 << 21
# A quantised score has at least so many bits. It also gets what is left of its slot's last byte, up to MAX_CODE_BITS.
_MIN_CODE_BITS = 8
_BLOCKS_PER_SHARD = 2
_NO_ROW = -1


class _ScoreField(NamedTuple):
    """How one score is stored in a slot: its width, its codebook, and the function from scores to stored bits."""

    bits: int
    codes: Floats
    encode: Callable[[Floats], Ints]


_FLOAT_FIELD = _ScoreField(bits=FLOAT_BITS, codes=NO_CODES, encode=lambda values: values.view(np.int32))
_ABSENT_FIELD = _FLOAT_FIELD._replace(bits=0)


class TableWriter:
    """Writes a model as a hashed table, whose `formats` it knows beforehand. Unigrams are never quantised."""

    def __init__(self, model: BackoffModel, quantise: bool = False) -> None:
        self._model = model
        self._shards = _cut_into_shards(model)
        slot_counts = workspace.map_tasks(self._count_shard_slots, self._shards)
        # (shards + 1) x orders: each shard's first slot, and then the total.
        self._first_slots = np.cumsum([[0] * model.order, *slot_counts], axis=0)
        self.formats: list[SlotFormat] = []
        self._score_fields: list[tuple[_ScoreField, _ScoreField]] = []
        for k in range(model.order):
            self._add_format(k, quantise=quantise and k > 0)

    def write(self, file: IO[bytes]) -> None:
        """Write the slots, from the file's present position on. Each write but an order's last ends a large page."""
        *positions, end = (file.tell() + level_offsets(self.formats)).tolist()
        buffers = [bytearray() for _ in positions]
        shard_count = len(self._shards)
        for shard, packed in enumerate(workspace.map_tasks(self._pack_shard, range(shard_count))):
            for k, slots in enumerate(packed):
                buffers[k] += slots.data
                ready = len(buffers[k])
                if shard + 1 < shard_count:
                    ready -= (positions[k] + ready) % _LARGE_PAGE_BYTES
                if ready > 0:
                    file.seek(positions[k])
                    positions[k] += file.write(buffers[k][:ready])
                    del buffers[k][:ready]
        file.seek(end)
        file.write(bytes(PADDING_BYTES))

    def _count_shard_slots(self, rows: list[slice]) -> list[int]:
        levels = self._model.levels
        unigram_slots = rows[0].stop - rows[0].start
        return [unigram_slots, *(_count_slots(levels[k].context[rows[k]]) for k in range(1, len(levels)))]

    def _add_format(self, k: int, quantise: bool) -> None:
        """Choose the field widths and codebooks of level `k`."""
        model = self._model
        slots = self._first_slots[-1].tolist()
        if slots[k] > MAX_SLOTS:
            raise InputError(f"{model.sizes[k]:,} {k + 1}-grams are too many for a table; lower the order")
        is_highest = k + 1 == model.order
        word_bits = len(model.words).bit_length()
        child_bits = 0 if is_highest else slots[k + 1].bit_length()
        spare_bits = -(word_bits + child_bits) % 8
        if is_highest:
            logp = _quantised_field(model.logp[k], spare_bits) if quantise else _FLOAT_FIELD
            backoff = _ABSENT_FIELD
        elif quantise:
            logp = _quantised_field(model.logp[k], (spare_bits + 1) // 2)
            backoff = _quantised_field(model.backoff[k], spare_bits // 2)
        else:
            logp = _FLOAT_FIELD
            backoff = _FLOAT_FIELD
        self.formats.append(
            SlotFormat(
                slots=slots[k],
                word_bits=word_bits,
                logp_bits=logp.bits,
                backoff_bits=backoff.bits,
                child_bits=child_bits,
                logp_codes=logp.codes,
                backoff_codes=backoff.codes,
            )
        )
        self._score_fields.append((logp, backoff))

    def _pack_shard(self, shard: int) -> list[Bytes]:
        """Return the bytes of one shard's slots in each order. The last shard's include the closing slots."""
        model = self._model
        rows = self._shards[shard]
        closing_slots = 1 if shard + 1 == len(self._shards) else 0
        row_in_slot = np.arange(rows[0].stop - rows[0].start, dtype=np.int32)
        packed = []
        for k, slot_format in enumerate(self.formats):
            logp_field, backoff_field = self._score_fields[k]
            logp = logp_field.encode(model.logp[k][rows[k]])
            if k + 1 < model.order:
                above = model.levels[k + 1]
                backoff = backoff_field.encode(model.backoff[k][rows[k]])
                first_child, row_in_slot_above = _place_children(
                    parent_in_slot=row_in_slot,
                    parents=len(logp),
                    context=above.context[rows[k + 1]] - rows[k].start,
                    word=above.word[rows[k + 1]],
                )
                first_child += self._first_slots[shard, k + 1]
            else:  # the highest order has neither field, so these are placeholders
                backoff = logp
                first_child = np.zeros(0, np.int64)
                row_in_slot_above = row_in_slot
            word = model.levels[k].word[rows[k]]
            slots = _pack_slots(row_in_slot, word, logp, backoff, first_child, *slot_format.bits)
            packed.append(slots[: (len(row_in_slot) + closing_slots) * slot_format.slot_bytes])
            row_in_slot = row_in_slot_above
        return packed


def _cut_into_shards(model: BackoffModel) -> list[list[slice]]:
    """Cut the model between first words into shards of about equal size. Returns each shard's rows in each level."""
    first_rows = np.array(model.first_rows_of_words(np.arange(len(model.words) + 1)))
    rows_before = first_rows.sum(axis=0)
    targets = np.arange(0, rows_before[-1], _BLOCKS_PER_SHARD * workspace.BLOCK_ROWS)
    cuts = sorted({*rows_before.searchsorted(targets).tolist(), len(model.words)})
    return [[slice(*bounds) for bounds in first_rows[:, word_range].tolist()] for word_range in pairwise(cuts)]


def _quantised_field(scores: Floats, spare_bits: int) -> _ScoreField:
    bits = min(_MIN_CODE_BITS + spare_bits, MAX_CODE_BITS)
    quantiser = Quantiser(scores, bits)
    return _ScoreField(bits, quantiser.codes, quantiser.encode)


@kernel(inline="always")
def _slots_for(children: int) -> int:
    """Return the size of the hash table of a context that has so many successors."""
    return children + (children >> 1) * int(children > _MAX_DENSE_CHILDREN)  # without a branch


@kernel(nogil=True)
def _count_slots(context: Ints) -> int:
    """Return how many slots the n-grams with these sorted contexts need."""
    slots = 0
    siblings = 0
    for row in range(len(context)):
        siblings = siblings * int(context[row] == context[row - 1]) + 1  # starts again at 1, without a branch
        slots += _slots_for(siblings) - _slots_for(siblings - 1)
    return slots


@kernel(nogil=True)
def _place_children(parent_in_slot: Ints, parents: int, context: Ints, word: Ints) -> tuple[Longs, Ints]:
    """Hash the n-grams of one order into the ranges of slots that belong to their contexts.

    `parent_in_slot` has the row in each slot of the order below, or _NO_ROW; that order has `parents` rows. Returns the
    first child of each of those slots and of a closing one, and the row in each slot of this order.

    Words go in by ascending id, so a search can stop at a higher id than its own.
    """
    # Both arrays by parent have one more entry, which an empty slot's _NO_ROW selects.
    children = np.zeros(parents + 1, np.int32)
    first_child_of_parent = np.empty(parents + 1, np.int64)
    for parent in context:
        children[parent] += 1
    first_child = np.empty(len(parent_in_slot) + 1, np.int64)
    total_slots = 0
    for slot, parent in enumerate(parent_in_slot):
        first_child[slot] = total_slots
        first_child_of_parent[parent] = total_slots
        total_slots += _slots_for(children[parent])
    first_child[-1] = total_slots
    row_in_slot = np.full(total_slots, _NO_ROW, np.int32)
    for row in range(len(word)):
        first = first_child_of_parent[context[row]]
        size = _slots_for(children[context[row]])
        probe = home_slot(word[row], size)
        while row_in_slot[first + probe] >= 0:
            probe = probe + 1 if probe + 1 < size else 0
        row_in_slot[first + probe] = row
    return first_child, row_in_slot


@kernel(nogil=True)
def _pack_slots(
    row_in_slot: Ints,
    word: Ints,
    logp: Ints,
    backoff: Ints,
    first_child: Longs,
    word_bits: int,
    logp_bits: int,
    backoff_bits: int,
    child_bits: int,
) -> Bytes:
    """Return the bytes of the slots and of a closing one, with spare bytes after them.

    `word` and the encoded scores have an entry for each row, and `first_child` one for each slot. Every slot is written
    as 16 bytes, and the next slot overwrites the excess.
    """
    slot_bytes = (word_bits + logp_bits + backoff_bits + child_bits + 7) >> 3
    head_bits = word_bits + logp_bits
    empty_word = (1 << word_bits) - 1
    backoff_mask = (1 << backoff_bits) - 1
    data = np.empty((len(row_in_slot) + 1) * slot_bytes + 16, np.uint8)
    for slot in range(len(row_in_slot) + 1):
        row = row_in_slot[slot] if slot < len(row_in_slot) else _NO_ROW
        # The head is the word and log probability; the tail is the back-off weight and first child.
        head = empty_word
        tail = first_child[slot] << backoff_bits if child_bits else 0
        if row >= 0:
            head = word[row] | (logp[row] & 0xFFFFFFFF) << word_bits
            tail |= backoff[row] & backoff_mask
        store(data, slot * slot_bytes, head | tail << head_bits)
        store(data, slot * slot_bytes + 8, tail >> (64 - head_bits))
    return data
