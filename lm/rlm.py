"""The `.rlm` file: a hashed table that is mapped into memory, not loaded. docs/formats.md gives the layout."""

import mmap
import struct
import zlib
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError, reading
from relisten.lm.corpus import RESERVED
from relisten.lm.hashed import HashedTable, lay_out, level_offsets
from relisten.lm.ngrams import MAX_ORDER, BackoffModel

MAGIC = b"\x89RLM\r\n\x1a\n"
_VERSION = 1
# Magic, version, checksum; then what the checksum covers with the words: order, bytes of words, slots per order.
_PREAMBLE = struct.Struct("<8sII")
_SIZES = struct.Struct(f"<QQ{MAX_ORDER}Q")
_HEADER_BYTES = _PREAMBLE.size + _SIZES.size
_ALIGNMENT = 64


def write_rlm(model: BackoffModel, path: Path) -> None:
    words = "\n".join(model.words).encode()
    slots = []
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        file.seek(_cells_start(len(words)))
        for level in lay_out(model):
            file.write(level.data)
            slots.append(len(level) - 1)
        header = _SIZES.pack(model.order, len(words), *slots, *[0] * (MAX_ORDER - model.order)) + words
        file.seek(0)
        file.write(_PREAMBLE.pack(MAGIC, _VERSION, zlib.crc32(header)) + header)


def open_rlm(path: Path) -> HashedTable:
    with reading(path), path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if len(header) < _HEADER_BYTES or not header.startswith(MAGIC):
            raise InputError(f"{path}: not a relisten table; make one with `relisten lm train` or `lm convert`")
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    _, version, checksum = _PREAMBLE.unpack_from(header)
    if version != _VERSION:
        raise InputError(f"{path}: table format {version}, but this release reads {_VERSION}; upgrade relisten")
    order, word_bytes, *slots = _SIZES.unpack_from(header, _PREAMBLE.size)
    slots = slots[:order]
    end = min(_HEADER_BYTES + word_bytes, len(data))
    words = tuple(data[_HEADER_BYTES:end].decode(errors="replace").split("\n"))
    sound = 1 <= order <= MAX_ORDER and max(slots) < 2**31 and slots[0] == len(words) and words[:3] == RESERVED
    if not sound or zlib.crc32(data[_PREAMBLE.size : end]) != checksum:
        raise InputError(f"{path}: the table's header is damaged or cut short; copy or build it again")
    start = _cells_start(word_bytes)
    expected = start + 4 * int(level_offsets(slots)[-1])
    if len(data) != expected:
        raise InputError(f"{path}: has {len(data):,} bytes where {expected:,} are expected; copy or build it again")
    return HashedTable(words, slots, np.frombuffer(data, np.int32, offset=start), str(path))


def _cells_start(word_bytes: int) -> int:
    return -(-(_HEADER_BYTES + word_bytes) // _ALIGNMENT) * _ALIGNMENT
