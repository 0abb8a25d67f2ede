"""Reads Kaldi's binary lattice archives, in which each key is followed by an OpenFst vector FST.

After its header an FST is a run of 32-bit cells, which hold for each state:

    its final weight, and its number of arcs (in two cells)
    for each arc: the input label, the output label, a weight, and the next state

A weight is the graph cost and the acoustic cost. In a compact lattice, the length of an alignment and that many
transition ids follow them.
"""

import re
import struct
from collections.abc import Iterator

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.decoder.lattice.formats.kaldi import FINAL, ArchiveEntry
from relisten.lm.arrays import Ints, Longs

# Matches the start of an entry: its key, and OpenFst's magic number.
KALDI_BINARY_SIGNATURE = re.compile(rb"\s*([^\s\0]{1,999}) (?:\0B)?\xd6\xfd\xb2\x7e")
_FST_AND_ARC_TYPE = re.compile(rb"\x06\0\0\0vector(?:(?P<compact>\x10\0\0\0compactlattice44)|\x08\0\0\0lattice4)")
_MAX_TYPE_BYTES = 30
# The version, the flags, the properties, the start state, and the numbers of states and of arcs.
_HEADER = struct.Struct("<iiQqqq")
_SYMBOL_TABLE_FLAGS = 0b11
_CELL_BYTES = 4
_LABEL_CELLS = 2
_COST_CELLS = 2
_ARC_COUNT_CELLS = 2
_DAMAGED = -1
# The columns of the rows that `_scan_states` returns.
_SOURCE, _TARGET, _WORD, _FRAMES, _COST_OFFSET = range(5)
_INITIAL_ROWS = 64


def parse_binary_archive(data: bytes, name: str) -> Iterator[ArchiveEntry]:
    """Parse the lattices of a binary archive, one at a time. `name` is the file's, for messages."""
    offset = 0
    key = "the start"
    end = len(data.rstrip())
    while offset < end:
        opening = KALDI_BINARY_SIGNATURE.match(data, offset)
        if not opening:
            raise _damage_error(f"{name}: after {key}")
        key = opening[1].decode(errors="replace")
        arcs, offset = _parse_fst(data, opening.end(), key=key, location=f"{name}: {key}")
        yield arcs


def _parse_fst(data: bytes, offset: int, *, key: str, location: str) -> tuple[ArchiveEntry, int]:
    """Parse the FST whose magic number ends at `offset`. Returns it, and the offset of its end."""
    types = _FST_AND_ARC_TYPE.match(data, offset)
    if not types and len(data) > offset + _MAX_TYPE_BYTES:
        raise InputError(f"{location}: is an FST, but no lattice of 32-bit floats; convert it with lattice-copy")
    if not types or types.end() + _HEADER.size > len(data):
        raise _damage_error(location)
    _, flags, _, start_state, state_count, _ = _HEADER.unpack_from(data, types.end())
    if flags & _SYMBOL_TABLE_FLAGS or state_count < 0:
        raise _damage_error(location)
    body = types.end() + _HEADER.size
    cells = np.frombuffer(data, "<i4", count=(len(data) - body) // _CELL_BYTES, offset=body)
    cells_used, rows = _scan_states(cells, state_count, bool(types["compact"]))
    if cells_used == _DAMAGED:
        raise _damage_error(location)
    cost_offsets = rows[:, _COST_OFFSET, None] + np.arange(_COST_CELLS)
    with np.errstate(invalid="ignore"):
        costs = cells[cost_offsets].view("<f4").astype(np.float64)
    arcs = ArchiveEntry(
        key=key,
        start=start_state,
        source=rows[:, _SOURCE],
        target=rows[:, _TARGET],
        labels=rows[:, _WORD].astype(np.str_).tolist(),
        costs=costs,
        frames=rows[:, _FRAMES],
    )
    return arcs, body + _CELL_BYTES * cells_used


def _damage_error(location: str) -> InputError:
    return InputError(f"{location}: the archive is cut short or damaged; copy it again")


@kernel()
def _scan_states(cells: Ints, state_count: int, compact: bool) -> tuple[int, Longs]:
    """Return the number of cells that the states take up, or _DAMAGED; and a row for each final weight and arc."""
    rows = np.empty((_INITIAL_ROWS, _COST_OFFSET + 1), np.int64)
    row_count = 0
    offset = 0
    for state in range(state_count):
        is_final_weight = True
        rows_left = 1
        while rows_left > 0:
            weight_start = offset if is_final_weight else offset + _LABEL_CELLS
            weight_end, frames = _scan_weight(cells, weight_start, compact)
            row_end = weight_end + (_ARC_COUNT_CELLS if is_final_weight else 1)
            if weight_end == _DAMAGED or row_end > len(cells) or cells[weight_end] < 0:
                return _DAMAGED, rows
            if row_count == len(rows):
                rows = np.concatenate((rows, rows))
            row = rows[row_count]
            row[_SOURCE] = state
            row[_COST_OFFSET] = weight_start
            row[_FRAMES] = frames
            if is_final_weight:
                row[_TARGET] = FINAL
                row[_WORD] = 0
                rows_left = cells[weight_end]
            else:
                row[_TARGET] = cells[weight_end]
                row[_WORD] = cells[offset + 1]
                if not compact and cells[offset] != 0:  # an input label is the transition id of one frame
                    row[_FRAMES] = 1
                rows_left -= 1
            is_final_weight = False
            row_count += 1
            offset = row_end
    return offset, rows[:row_count]


@kernel()
def _scan_weight(cells: Ints, start: int, compact: bool) -> tuple[int, int]:
    """Return where the weight at `start` ends, or _DAMAGED; and the number of frames in its alignment."""
    costs_end = start + _COST_CELLS
    if not compact:
        return costs_end, 0
    if costs_end >= len(cells) or cells[costs_end] < 0:
        return _DAMAGED, 0
    frames = cells[costs_end]
    return costs_end + 1 + frames, frames
