"""Writes and opens the `.rlm` file: a hashed table that is mapped into memory, not loaded.

docs/formats.md gives the layout.
"""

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
from relisten.lm.table.hashing import TableWriter
from relisten.lm.table.slots import FLOAT_BITS, MAX_CODE_BITS, MAX_SLOTS, PADDING_BYTES, SlotFormat, level_offsets

MAGIC = b"\x89RLM\r\n\x1a\n"
_VERSION = 2
# The magic bytes, the version, and a checksum of the rest of the header.
_PREAMBLE = struct.Struct("<8sII")
# The order, the bytes of words, and the slots in each order. The words follow.
_SIZES = struct.Struct(f"<QQ{MAX_ORDER}Q")
# From version 2 on, for each order: the bits of its four fields and the lengths of its two codebooks, which follow.
_FIELDS = struct.Struct("<4B2H")
_WORDS_OFFSET = _PREAMBLE.size + _SIZES.size
_SLOTS_ALIGNMENT = 64
# In version 1, every field has this width.
_MAX_FIELD_BITS = 32


def write_rlm(model: BackoffModel, path: Path, quantise: bool = False) -> None:
    """Write a model as an `.rlm` file. With `quantise`, scores above the unigrams take 8 to 12 bits, not 32."""
    writer = TableWriter(model, quantise)
    words = "\n".join(model.words).encode()
    slots = [level.slots for level in writer.formats] + [0] * (MAX_ORDER - model.order)
    header = _SIZES.pack(model.order, len(words), *slots) + words
    for level in writer.formats:
        header += _FIELDS.pack(*level.bits, len(level.logp_codes), len(level.backoff_codes))
        header += level.logp_codes.tobytes() + level.backoff_codes.tobytes()
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        file.write(_PREAMBLE.pack(MAGIC, _VERSION, zlib.crc32(header)) + header)
        file.seek(_slots_offset(header_end=file.tell()))
        writer.write(file)


def open_rlm(path: Path) -> HashedTable:
    """Map an `.rlm` file into memory, after checking its header and its size."""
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
        words, formats, header_end = _read_header(data, version)
        intact = _is_safe_to_query(words, formats) and zlib.crc32(data[_PREAMBLE.size : header_end]) == checksum
    except (struct.error, UnicodeDecodeError):
        intact = False
    if not intact:
        raise InputError(f"{path}: the table's header is damaged or cut short; copy or build it again")
    slots_offset = _slots_offset(header_end)
    padding = PADDING_BYTES if version > 1 else 0
    expected = slots_offset + int(level_offsets(formats)[-1]) + padding
    if len(data) != expected:
        cause = "is cut short" if len(data) < expected else "is too long"
        raise InputError(
            f"{path}: {cause}: {len(data):,} bytes where {expected:,} are expected; copy or build it again"
        )
    with suppress(AttributeError, OSError):  # large pages spare the processor a second miss on each lookup
        data.madvise(mmap.MADV_HUGEPAGE)
    return HashedTable(words, formats, np.frombuffer(data, np.uint8, offset=slots_offset), name=str(path))


def _read_header(data: mmap.mmap, version: int) -> tuple[tuple[str, ...], list[SlotFormat], int]:
    """Return the words, the format of each order's slots, and where the header ends. A bad order gives no formats."""
    order, word_bytes, *slots_by_level = _SIZES.unpack_from(data, _PREAMBLE.size)
    position = min(_WORDS_OFFSET + word_bytes, len(data))
    words = tuple(data[_WORDS_OFFSET:position].decode().split("\n"))
    if order > MAX_ORDER:
        return words, [], position
    formats = []
    for k, slots in enumerate(slots_by_level[:order]):
        if version == 1:
            slot_format = _version_1_format(slots, is_highest=k + 1 == order)
        else:
            slot_format, position = _read_format(data, position, slots)
        formats.append(slot_format)
    return words, formats, position


def _version_1_format(slots: int, is_highest: bool) -> SlotFormat:
    context_field_bits = 0 if is_highest else _MAX_FIELD_BITS
    return SlotFormat(
        slots=slots,
        word_bits=_MAX_FIELD_BITS,
        logp_bits=FLOAT_BITS,
        backoff_bits=context_field_bits,
        child_bits=context_field_bits,
    )


def _read_format(data: mmap.mmap, position: int, slots: int) -> tuple[SlotFormat, int]:
    """Read one order's field widths and codebooks. Also returns the position after them."""
    word_bits, logp_bits, backoff_bits, child_bits, logp_codes, backoff_codes = _FIELDS.unpack_from(data, position)
    position += _FIELDS.size
    codes = np.array(struct.unpack_from(f"<{logp_codes + backoff_codes}f", data, position), np.float32)
    slot_format = SlotFormat(
        slots=slots,
        word_bits=word_bits,
        logp_bits=logp_bits,
        backoff_bits=backoff_bits,
        child_bits=child_bits,
        logp_codes=codes[:logp_codes],
        backoff_codes=codes[logp_codes:],
    )
    return slot_format, position + codes.nbytes


def _is_safe_to_query(words: tuple[str, ...], formats: list[SlotFormat]) -> bool:
    """Tell whether a kernel stays within bounds in a table that has this header. A checksum does not show that."""
    if not formats or formats[0].slots != len(words) or words[: len(RESERVED)] != RESERVED:
        return False
    return all(
        level.slots <= MAX_SLOTS
        and len(words).bit_length() <= level.word_bits <= _MAX_FIELD_BITS
        and level.child_bits <= _MAX_FIELD_BITS
        and all(bits <= MAX_CODE_BITS or bits == FLOAT_BITS for bits in (level.logp_bits, level.backoff_bits))
        and max(len(level.logp_codes), len(level.backoff_codes)) <= 1 << MAX_CODE_BITS
        for level in formats
    )


def _slots_offset(header_end: int) -> int:
    return header_end + -header_end % _SLOTS_ALIGNMENT
