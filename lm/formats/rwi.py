"""Writes and opens the `.rwi` file: the word index of the individual-word models, mapped into memory, not loaded.

docs/formats.md gives the layout.
"""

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
# The magic bytes, the version, and a checksum of the sizes, the words and the first _CHECKED_ARRAYS arrays.
_PREAMBLE = struct.Struct("<8sII")
# The bytes of words, and the numbers of words, sentences, postings and tokens. The words follow, then the arrays.
_SIZES = struct.Struct("<5Q")
_WORDS_OFFSET = _PREAMBLE.size + _SIZES.size
_CHECKED_ARRAYS = 4
_INT_BYTES = 4
# A word and the end of its sentence.
_MIN_SENTENCE_TOKENS = 2


def write_rwi(index: TextIndex, path: Path) -> None:
    """Write a word index as an `.rwi` file."""
    words = "\n".join(index.words).encode()
    sizes = _SIZES.pack(len(words), len(index.words), len(index.sentences) - 1, len(index.postings), len(index.ranks))
    padding = bytes(-len(words) % _INT_BYTES)
    checked_arrays = (index.buckets, index.first_posting, index.sizes, index.sentences)
    checked = b"".join((sizes, words, padding, *(array.tobytes() for array in checked_arrays)))
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        file.write(_PREAMBLE.pack(MAGIC, _VERSION, zlib.crc32(checked)) + checked)
        for array in (index.postings, index.ranks, index.before):
            file.write(array.data)


def open_rwi(path: Path) -> TextIndex:
    """Map an `.rwi` file into memory, after checking its size and its smaller arrays."""
    with reading(path), path.open("rb") as file:
        header = file.read(_WORDS_OFFSET)
        if not header.startswith(MAGIC) or len(header) < _WORDS_OFFSET:
            raise InputError(f"{path}: not a relisten word index; make one with `relisten lm individual`")
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    _, version, checksum = _PREAMBLE.unpack_from(header)
    if version != _VERSION:
        raise InputError(f"{path}: index format {version}, but this release reads {_VERSION}; upgrade relisten")
    word_bytes, words, sentences, postings, tokens = _SIZES.unpack_from(header, _PREAMBLE.size)
    array_lengths = [words + 1, words + 1, words, sentences + 1, postings, tokens, tokens]
    words_end = _WORDS_OFFSET + word_bytes
    arrays_offset = words_end + -word_bytes % _INT_BYTES
    expected = arrays_offset + _INT_BYTES * sum(array_lengths)
    if len(data) != expected:
        raise InputError(f"{path}: has {len(data):,} bytes where {expected:,} are expected; copy or build it again")
    arrays = np.split(np.frombuffer(data, np.int32, offset=arrays_offset), np.cumsum(array_lengths[:-1]))
    vocabulary = tuple(data[_WORDS_OFFSET:words_end].decode(errors="replace").split("\n"))
    index = TextIndex(str(path), vocabulary, *arrays)
    checked_end = arrays_offset + _INT_BYTES * sum(array_lengths[:_CHECKED_ARRAYS])
    if zlib.crc32(data[_PREAMBLE.size : checked_end]) != checksum or not _is_safe_to_query(index):
        raise index.damaged()
    return index


def _is_safe_to_query(index: TextIndex) -> bool:
    """Tell whether a kernel stays within bounds in this index. A checksum does not show that."""
    tokens = len(index.ranks)
    start_tokens_and_end_tokens = np.diff(index.buckets[START : END + 2]).tolist()
    plausible_sizes = (index.sizes == 0) | ((index.sizes >= _MIN_SENTENCE_TOKENS) & (index.sizes <= tokens))
    return (
        len(index.words) == len(index.sizes)
        and index.words[: len(RESERVED)] == RESERVED
        and tokens >= _MIN_SENTENCE_TOKENS
        and _is_partition(index.buckets, tokens)
        and _is_partition(index.sentences, tokens)
        and _is_partition(index.first_posting, len(index.postings))
        and start_tokens_and_end_tokens == [0, len(index.sentences) - 1]
        and bool(plausible_sizes.all())
    )


def _is_partition(bounds: Ints, length: int) -> bool:
    """Tell whether `bounds` run from 0 to `length` and never fall."""
    return bool(bounds[0] == 0 and bounds[-1] == length and np.all(bounds[:-1] <= bounds[1:]))
