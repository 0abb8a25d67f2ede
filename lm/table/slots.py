"""The bit layout of a hashed table's slots, and the kernels that read them. docs/formats.md gives the stored format.

A slot holds one n-gram in four bit fields: its last word, log probability, log back-off weight, and the slot of its
first child in the next order. An empty slot's word has every bit set.

Kernels take a table as three arrays:

- `data`: the bytes of all slots, order after order.
- `plan`: orders x 7. A row has the order's first byte, its number of slots, its bytes per slot, and the bits of its
  four fields.
- `codes`: orders x 2 x codes. These are the codebooks of quantised log probabilities and back-off weights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bools, Bytes, Floats, Ints, Longs
from relisten.lm.intrinsics import load

FLOAT_BITS = 32
MAX_CODE_BITS = 12
# Slot numbers and word ids are int32.
MAX_SLOTS = 2**31 - 1
_MAX_WORD_ID = 2**31 - 1
# After the last slot, so that any field can be read eight bytes at a time.
PADDING_BYTES = 8
NO_CODES = np.empty(0, np.float32)
# The first three columns of `plan`.
PLAN_OFFSET = 0
PLAN_SLOTS = 1
PLAN_SLOT_BYTES = 2
# The second axis of `codes`.
LOGP_CODES = 0
BACKOFF_CODES = 1
# 2^32 divided by the golden ratio.
_FIBONACCI_MULTIPLIER = 0x9E3779B1


class SlotFormat(NamedTuple):
    """The number of slots in one order, the widths of their fields, and their codebooks.

    A score of FLOAT_BITS is a float32. A narrower one is quantised: it is an index into its codebook.
    """

    slots: int
    word_bits: int
    logp_bits: int
    backoff_bits: int
    child_bits: int
    logp_codes: Floats = NO_CODES
    backoff_codes: Floats = NO_CODES

    @property
    def bits(self) -> tuple[int, int, int, int]:
        """The widths of the four fields, from the lowest bit up."""
        return self.word_bits, self.logp_bits, self.backoff_bits, self.child_bits

    @property
    def slot_bytes(self) -> int:
        """The size of a slot, which is padded to whole bytes."""
        return (sum(self.bits) + 7) // 8


def level_offsets(formats: Sequence[SlotFormat]) -> Longs:
    """Return the byte at which each order starts, and then where the last one ends.

    Each order has one closing slot, which marks the end of its last slot's children.
    """
    sizes = [(slot_format.slots + 1) * slot_format.slot_bytes for slot_format in formats]
    return np.cumsum([0, *sizes], dtype=np.int64)


@kernel()
def read_field(data: Bytes, slot_start: int, first_bit: int, bits: int) -> int:
    """Read an unsigned bit field of the slot that starts at byte `slot_start`."""
    return (load(data, slot_start + (first_bit >> 3)) >> (first_bit & 7)) & ((1 << bits) - 1)


@kernel()
def read_score(data: Bytes, slot_start: int, first_bit: int, bits: int, codebook: Floats) -> np.float32:
    """Read a bit field as a score: a float32, or else an index into `codebook`."""
    code = read_field(data, slot_start, first_bit, bits)
    return np.uint32(code).view(np.float32) if bits == FLOAT_BITS else codebook[np.uint64(code)]


@kernel()
def home_slot(word: int, slots: int) -> int:
    """Return where the search for `word` starts among so many slots, by Fibonacci hashing."""
    return (((word * _FIBONACCI_MULTIPLIER) & 0xFFFFFFFF) * slots) >> 32


@kernel()
def unpack_level(data: Bytes, plan: Longs, codes: Floats, k: int) -> tuple[Bools, Ints, Floats, Floats, Ints]:
    """Read all slots of level `k`.

    Returns which slots are used; the word, log probability and back-off weight of each used slot; and every slot's
    number of child slots.
    """
    offset, slots, slot_bytes, word_bits, logp_bits, backoff_bits, child_bits = plan[k]
    used = np.empty(slots, np.bool_)
    word = np.empty(slots, np.int32)
    children = np.empty(slots, np.int32)
    logp = np.empty(slots, np.float32)
    backoff = np.zeros(slots, np.float32)
    logp_codes = codes[k, LOGP_CODES]
    backoff_codes = codes[k, BACKOFF_CODES]
    backoff_bit = word_bits + logp_bits
    child_bit = backoff_bit + backoff_bits
    empty_word = (1 << word_bits) - 1
    row = 0
    for slot in range(slots):
        start = offset + slot * slot_bytes
        stored_word = read_field(data, start, 0, word_bits)
        used[slot] = stored_word != empty_word
        word[row] = min(stored_word, _MAX_WORD_ID)  # so that a damaged one cannot turn negative
        logp[row] = read_score(data, start, word_bits, logp_bits, logp_codes)
        if k + 1 < len(plan):
            backoff[row] = read_score(data, start, backoff_bit, backoff_bits, backoff_codes)
            end_child = read_field(data, start + slot_bytes, child_bit, child_bits)
            children[slot] = end_child - read_field(data, start, child_bit, child_bits)
        row += int(used[slot])  # without a branch: the next slot overwrites what an empty one wrote
    return used, word[:row], logp[:row], backoff[:row], children
