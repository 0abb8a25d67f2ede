"""How the slots of a hashed table are packed. docs/formats.md gives the layout."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bools, Bytes, Floats, Ints, Longs
from relisten.lm.intrinsics import load

FLOAT_BITS = 32
# After the last slot, so that any field can be read eight bytes at a time.
PADDING = 8
NO_CODES = np.empty(0, np.float32)


class Shape(NamedTuple):
    """One order's slots. A score of FLOAT_BITS is a float32; a shorter one is an index into its codes."""

    slots: int
    word_bits: int
    logp_bits: int
    backoff_bits: int
    child_bits: int
    logp_codes: Floats = NO_CODES
    backoff_codes: Floats = NO_CODES

    @property
    def bits(self) -> tuple[int, int, int, int]:
        return self.word_bits, self.logp_bits, self.backoff_bits, self.child_bits

    @property
    def slot_bytes(self) -> int:
        return (sum(self.bits) + 7) // 8


def level_offsets(shapes: Sequence[Shape]) -> Longs:
    """The byte at which each order starts, then where the last one ends. Each has a closing slot."""
    return np.cumsum([0, *((shape.slots + 1) * shape.slot_bytes for shape in shapes)], dtype=np.int64)


@kernel()
def field(data: Bytes, slot_start: int, bit: int, bits: int) -> int:
    return (load(data, slot_start + (bit >> 3)) >> (bit & 7)) & ((1 << bits) - 1)


@kernel()
def home(word: int, size: int) -> int:
    """Where the search for `word` starts among `size` slots: Fibonacci hashing."""
    return (((word * 0x9E3779B1) & 0xFFFFFFFF) * size) >> 32


@kernel()
def score_in(data: Bytes, slot_start: int, bit: int, bits: int, codes: Floats) -> np.float32:
    code = field(data, slot_start, bit, bits)
    return np.uint32(code).view(np.float32) if bits == FLOAT_BITS else codes[np.uint64(code)]


@kernel()
def unpack(data: Bytes, plan: Longs, codes: Floats, k: int) -> tuple[Bools, Ints, Floats, Floats, Ints]:
    """One order: which slots are used; the word and scores of those; and every slot's number of child slots."""
    offset, slots, size, word_bits, logp_bits, backoff_bits, child_bits = plan[k]
    used = np.empty(slots, np.bool_)
    word = np.empty(slots, np.int32)
    children = np.empty(slots, np.int32)
    logp = np.empty(slots, np.float32)
    backoff = np.zeros(slots, np.float32)
    logp_codes = codes[k, 0]
    backoff_codes = codes[k, 1]
    child_bit = word_bits + logp_bits + backoff_bits
    row = 0
    for slot in range(slots):
        at = offset + slot * size
        used[slot] = field(data, at, 0, word_bits) != (1 << word_bits) - 1
        word[row] = min(field(data, at, 0, word_bits), 2**31 - 1)
        logp[row] = score_in(data, at, word_bits, logp_bits, logp_codes)
        if k + 1 < len(plan):
            backoff[row] = score_in(data, at, word_bits + logp_bits, backoff_bits, backoff_codes)
            children[slot] = field(data, at + size, child_bit, child_bits) - field(data, at, child_bit, child_bits)
        row += used[slot]
    return used, word[:row], logp[:row], backoff[:row], children
