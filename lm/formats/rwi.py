"""The `.rwi` file: a word index that is mapped into memory, not loaded. docs/formats.md gives the layout."""

import mmap
import struct
import zlib
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError, reading
from relisten.lm.arrays import Ints
from relisten.lm.individual.index import TextIndex
from relisten.lm.ngram.corpus import END, RESERVED, START

MAGIC = b"\x89RWI\r\n\x1a\n"
_VERSION = 1
# Magic, version, checksum; then what the checksum covers: the sizes, the words and the first four arrays.
_PREAMBLE = struct.Struct("<8sII")
_SIZES = struct.Struct("<5Q")
_CHECKED = 4


def write_rwi(index: TextIndex, path: Path) -> None:
    words = "\n".join(index.words).encode()
    sizes = len(words), len(index.words), len(index.sentences) - 1, len(index.postings), len(index.ranks)
    arrays = (index.buckets, index.first_posting, index.sizes, index.sentences)
    header = b"".join((_SIZES.pack(*sizes), words, bytes(-len(words) % 4), *(one.tobytes() for one in arrays)))
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        file.write(_PREAMBLE.pack(MAGIC, _VERSION, zlib.crc32(header)) + header)
        for array in (index.postings, index.ranks, index.before):
            file.write(array.data)


def open_rwi(path: Path) -> TextIndex:
    with reading(path), path.open("rb") as file:
        start = file.read(_PREAMBLE.size + _SIZES.size)
        if not start.startswith(MAGIC) or len(start) < _PREAMBLE.size + _SIZES.size:
            raise InputError(f"{path}: not a relisten word index; make one with `relisten lm individual`")
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    _, version, checksum = _PREAMBLE.unpack_from(start)
    if version != _VERSION:
        raise InputError(f"{path}: index format {version}, but this release reads {_VERSION}; upgrade relisten")
    word_bytes, words, sentences, postings, tokens = _SIZES.unpack_from(start, _PREAMBLE.size)
    lengths = [words + 1, words + 1, words, sentences + 1, postings, tokens, tokens]
    first = len(start) + word_bytes + -word_bytes % 4
    if len(data) != (expected := first + 4 * sum(lengths)):
        raise InputError(f"{path}: has {len(data):,} bytes where {expected:,} are expected; copy or build it again")
    arrays = np.split(np.frombuffer(data, np.int32, offset=first), np.cumsum(lengths[:-1]))
    vocabulary = tuple(data[len(start) : len(start) + word_bytes].decode(errors="replace").split("\n"))
    index = TextIndex(str(path), vocabulary, *arrays)
    if zlib.crc32(data[_PREAMBLE.size : first + 4 * sum(lengths[:_CHECKED])]) != checksum or not _is_sound(index):
        raise index.damaged()
    return index


def _is_sound(index: TextIndex) -> bool:
    """Whether a kernel can walk it safely. A checksum does not show that."""

    def spans(bounds: Ints, length: int) -> bool:
        return bool(bounds[0] == 0 and bounds[-1] == length and np.all(bounds[:-1] <= bounds[1:]))

    tokens = len(index.ranks)
    return (
        (len(index.words), index.words[: len(RESERVED)]) == (len(index.sizes), RESERVED)
        and tokens >= 2
        and spans(index.buckets, tokens)
        and spans(index.sentences, tokens)
        and spans(index.first_posting, len(index.postings))
        and np.diff(index.buckets[START : END + 2]).tolist() == [0, len(index.sentences) - 1]
        and bool(np.all((index.sizes >= 0) & (index.sizes != 1) & (index.sizes <= tokens)))
    )
