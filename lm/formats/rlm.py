"""The `.rlm` file: a hashed table that is mapped into memory, not loaded. docs/formats.md gives the layout."""

import mmap
import struct
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError, reading
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.ngram.trie import MAX_ORDER, BackoffModel
from relisten.lm.table.hashed import HashedTable
from relisten.lm.table.hashing import MOST_CODE_BITS, Layout
from relisten.lm.table.slots import FLOAT_BITS, PADDING, Shape, level_offsets

MAGIC = b"\x89RLM\r\n\x1a\n"
_VERSION = 2
# Magic, version, checksum; then what the checksum covers: order, bytes of words, slots per order; the words; and from
# version 2 on, for each order the bits of its four fields, the lengths of its two lists of codes, and those codes.
_PREAMBLE = struct.Struct("<8sII")
_SIZES = struct.Struct(f"<QQ{MAX_ORDER}Q")
_FIELDS = struct.Struct("<4B2H")
_HEADER_BYTES = _PREAMBLE.size + _SIZES.size
_ALIGNMENT = 64


def write_rlm(model: BackoffModel, path: Path, quantise: bool = False) -> None:
    layout = Layout(model, quantise)
    words = "\n".join(model.words).encode()
    slots = [shape.slots for shape in layout.shapes] + [0] * (MAX_ORDER - model.order)
    header = _SIZES.pack(model.order, len(words), *slots) + words
    for shape in layout.shapes:
        header += _FIELDS.pack(*shape.bits, len(shape.logp_codes), len(shape.backoff_codes))
        header += shape.logp_codes.tobytes() + shape.backoff_codes.tobytes()
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        file.write(_PREAMBLE.pack(MAGIC, _VERSION, zlib.crc32(header)) + header)
        file.seek(_aligned(file.tell()))
        layout.write(file)


def open_rlm(path: Path) -> HashedTable:
    with reading(path), path.open("rb") as file:
        if file.read(len(MAGIC)) != MAGIC:
            raise InputError(f"{path}: not a relisten table; make one with `relisten lm train` or `lm convert`")
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        _, version, checksum = _PREAMBLE.unpack_from(data)
        if not 1 <= version <= _VERSION:
            raise InputError(
                f"{path}: table format {version}, but this release reads up to {_VERSION}; upgrade relisten"
            )
        words, shapes, end = _read_header(data, version)
        sound = _are_sound(words, shapes) and zlib.crc32(data[_PREAMBLE.size : end]) == checksum
    except (struct.error, UnicodeDecodeError):
        sound = False
    if not sound:
        raise InputError(f"{path}: the table's header is damaged or cut short; copy or build it again")
    expected = _aligned(end) + int(level_offsets(shapes)[-1]) + (PADDING if version > 1 else 0)
    if len(data) != expected:
        cause = "is cut short" if len(data) < expected else "is too long"
        raise InputError(
            f"{path}: {cause}: {len(data):,} bytes where {expected:,} are expected; copy or build it again"
        )
    with suppress(AttributeError, OSError):  # large pages spare the processor a second miss on each lookup
        data.madvise(mmap.MADV_HUGEPAGE)
    return HashedTable(words, shapes, np.frombuffer(data, np.uint8, offset=_aligned(end)), str(path))


def _read_header(data: mmap.mmap, version: int) -> tuple[tuple[str, ...], list[Shape], int]:
    """The words, the shapes, and where the header ends."""
    order, word_bytes, *slots = _SIZES.unpack_from(data, _PREAMBLE.size)
    at = min(_HEADER_BYTES + word_bytes, len(data))
    words = tuple(data[_HEADER_BYTES:at].decode().split("\n"))
    shapes = []
    for length, count in enumerate(slots[:order] if order <= MAX_ORDER else (), 1):
        if version == 1:  # every field has four bytes
            shapes.append(Shape(count, 32, 32, 32 * (length < order), 32 * (length < order)))
            continue
        word, logp, backoff, child, logp_codes, backoff_codes = _FIELDS.unpack_from(data, at)
        codes = np.array(struct.unpack_from(f"<{logp_codes + backoff_codes}f", data, at + _FIELDS.size), np.float32)
        shapes.append(Shape(count, word, logp, backoff, child, codes[:logp_codes], codes[logp_codes:]))
        at += _FIELDS.size + codes.nbytes
    return words, shapes, at


def _are_sound(words: tuple[str, ...], shapes: list[Shape]) -> bool:
    """Whether a kernel can walk them safely. A checksum does not show that."""
    return (
        bool(shapes)
        and (shapes[0].slots, words[: len(RESERVED)]) == (len(words), RESERVED)
        and all(
            shape.slots < 2**31
            and len(words).bit_length() <= shape.word_bits <= 32
            and shape.child_bits <= 32
            and all(bits <= MOST_CODE_BITS or bits == FLOAT_BITS for bits in (shape.logp_bits, shape.backoff_bits))
            and max(len(shape.logp_codes), len(shape.backoff_codes)) <= 1 << MOST_CODE_BITS
            for shape in shapes
        )
    )


def _aligned(offset: int) -> int:
    return -(-offset // _ALIGNMENT) * _ALIGNMENT
