"""Kaldi's binary lattice archives: each key is followed by an OpenFst vector FST, whose fields are all 32-bit words."""

import re
import struct
from collections.abc import Iterator

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.decoder.lattice.formats.kaldi import FINAL, Arcs
from relisten.lm.arrays import Ints, Longs

KALDI_BINARY_SIGN = re.compile(rb"\s*([^\s\0]{1,999}) (?:\0B)?\xd6\xfd\xb2\x7e")
_TYPES = re.compile(rb"\x06\0\0\0vector(?:(\x10\0\0\0compactlattice44)|\x08\0\0\0lattice4)")
# The version, the flags, the properties, the start, and the numbers of states and of arcs.
_HEADER = struct.Struct("<iiQqqq")
_SYMBOL_TABLES = 3


def binary_archive(data: bytes, name: str) -> Iterator[Arcs]:
    at = 0
    key = "the start"
    end = len(data.rstrip())
    while at < end:
        if not (opening := KALDI_BINARY_SIGN.match(data, at)):
            raise InputError(f"{name}: after {key}: the archive is cut short or damaged; copy it again")
        key = opening[1].decode(errors="replace")
        types = _TYPES.match(data, opening.end())
        if not types and len(data) > opening.end() + 30:
            raise InputError(f"{name}: {key}: is an FST, but no lattice of 32-bit floats; convert it with lattice-copy")
        used = -1
        if types and (at := types.end() + _HEADER.size) <= len(data):
            _, flags, _, start, states, _ = _HEADER.unpack_from(data, types.end())
            cells = np.frombuffer(data, "<i4", (len(data) - at) // 4, at)
            if not flags & _SYMBOL_TABLES and states >= 0:
                used, rows = _read(cells, states, bool(types[1]))
        if used < 0:
            raise InputError(f"{name}: {key}: the archive is cut short or damaged; copy it again")
        at += 4 * used
        with np.errstate(invalid="ignore"):
            costs = rows[:, 3:5].astype(np.int32).view(np.float32).astype(np.float64)
        yield Arcs(key, start, rows[:, 0], rows[:, 1], rows[:, 2].astype(np.str_).tolist(), costs, rows[:, 5])


@kernel()
def _read(cells: Ints, states: int, compact: bool) -> tuple[int, Longs]:
    """The cells used, or -1; and for each arc and final weight its states, word, the bits of its costs, and frames."""
    rows = np.empty((64, 6), np.int64)
    count = 0
    at = 0
    for state in range(states):
        arc, arcs = -1, 0  # the final weight comes first, and then the number of arcs
        while arc < arcs:
            weight = at + 2 * (arc >= 0)
            if weight + 2 + compact > len(cells):
                return -1, rows
            frames = cells[weight + 2] if compact else 0
            after = weight + 2 + compact + frames
            if frames < 0 or after + 1 + (arc < 0) > len(cells) or cells[after] < 0:
                return -1, rows
            if count == len(rows):
                rows = np.concatenate((rows, rows))
            row = rows[count]
            row[0] = state
            row[3] = cells[weight]
            row[4] = cells[weight + 1]
            if arc < 0:
                row[1] = FINAL
                row[2] = 0
                row[5] = frames
                arcs = cells[after]
            else:
                row[1] = cells[after]
                row[2] = cells[at + 1]
                row[5] = frames if compact else cells[at] != 0
            at = after + 1 + (arc < 0)
            arc = arc + 1
            count = count + 1
    return at, rows[:count]
