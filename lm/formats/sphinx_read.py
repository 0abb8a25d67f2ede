"""Reads PocketSphinx's binary trie (`.lm.bin`), whose layout `sphinx_write` describes.

Within this module, damage is a ValueError whose text is the cause.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError, reading
from relisten.lm.arrays import Bytes, Floats, Ints
from relisten.lm.formats.sphinx_write import LN_BASE, MAGIC, MAX_ORDER, SCORE_BITS, UNIGRAM, packed_bytes
from relisten.lm.ngram.assemble import NgramList, assemble_model
from relisten.lm.ngram.corpus import RESERVED, ids_in, ordered_vocabulary
from relisten.lm.ngram.trie import NEVER, BackoffModel

_MAX_SCORE_NATS = 1e3


def read_sphinx_binary(path: Path) -> BackoffModel:
    """Read a PocketSphinx binary model. A reserved word that the file lacks is added, as never predicted."""
    with reading(path):
        data = np.fromfile(path, np.uint8)
    try:
        words, listed = _read_ngrams(_Cursor(data))
        return assemble_model(words, listed).trimmed()
    except ValueError as error:
        raise InputError(f"{path}: the Sphinx model is damaged ({error}); copy or make it again") from None


class _Cursor:
    """Reads a file's bytes in order, from after its magic bytes."""

    def __init__(self, data: Bytes) -> None:
        self._data = data
        self._position = len(MAGIC)

    def read(self, size: int) -> Bytes:
        start = self._position
        self._position += size
        if self._position > len(self._data):
            raise ValueError("it is cut short")
        return self._data[start : self._position]

    def read_uint32s(self, count: int) -> list[int]:
        numbers: list[int] = self.read(4 * count).view("<u4").tolist()
        return numbers

    def read_codebook(self) -> Floats:
        return self.read(4 << SCORE_BITS).view("<f4")


def _read_ngrams(file: _Cursor) -> tuple[tuple[str, ...], list[NgramList]]:
    """Return the vocabulary and the n-grams of each length."""
    order = int(file.read(1)[0])
    if not 1 <= order <= MAX_ORDER:
        raise ValueError(f"its order is {order}")
    sizes = file.read_uint32s(order)
    if order > 1:
        file.read_uint32s(1)  # the kind of quantisation, which PocketSphinx ignores
    logp_codebooks = {}
    backoff_codebooks = {}
    for k in range(1, order):
        logp_codebooks[k] = file.read_codebook()
        if k + 1 < order:
            backoff_codebooks[k] = file.read_codebook()
    unigrams = file.read(UNIGRAM.itemsize * (sizes[0] + 1)).view(UNIGRAM)
    records = {k: file.read(packed_bytes(sizes[k] + 1, sum(_field_bits(sizes, k)))) for k in range(1, order)}
    (word_bytes,) = file.read_uint32s(1)
    spellings = _decode_words(file.read(word_bytes).tobytes(), sizes[0])
    words = ordered_vocabulary(spellings)
    our_ids = ids_in(words, spellings)

    listed = [_list_unigrams(unigrams, our_ids, len(words))]
    ids = our_ids[:, None]
    first_child = unigrams["next"].astype(np.int64)
    for k in range(1, order):
        # The pointers count, not the header: that of the bundled model has six bigrams too many.
        children = np.diff(first_child)
        if first_child[0] or first_child[-1] > sizes[k] or np.any(children < 0):
            raise ValueError(f"the {k}-grams point astray")
        oldest_word, *fields = _unpack_records(records[k], _field_bits(sizes, k), count=int(first_child[-1]) + 1)
        if oldest_word[:-1].max(initial=0) >= sizes[0]:
            raise ValueError(f"a {k + 1}-gram holds no word")
        ids = np.column_stack((our_ids[oldest_word[:-1]], np.repeat(ids, children, axis=0)))
        if k + 1 < order:
            backoff_code, logp_code, pointer = fields
            backoff = _to_natural_log(backoff_codebooks[k][backoff_code[:-1]])
            first_child = pointer.astype(np.int64)
        else:
            (logp_code,) = fields
            backoff = np.zeros(len(ids), np.float32)
        listed.append(NgramList(ids, _to_natural_log(logp_codebooks[k][logp_code[:-1]]), backoff))
    return words, listed


def _field_bits(sizes: list[int], k: int) -> list[int]:
    """Return the widths of the fields in a record of level `k`."""
    word_bits = sizes[0].bit_length()
    if k + 1 == len(sizes):
        return [word_bits, SCORE_BITS]
    return [word_bits, SCORE_BITS, SCORE_BITS, sizes[k + 1].bit_length()]


def _list_unigrams(unigrams: NDArray[np.void], our_ids: Ints, vocabulary_size: int) -> NgramList:
    logp = np.full(vocabulary_size, NEVER, np.float32)
    backoff = np.zeros(vocabulary_size, np.float32)
    logp[our_ids] = _to_natural_log(unigrams["logp"][:-1])
    backoff[our_ids] = _to_natural_log(unigrams["backoff"][:-1])
    return NgramList(np.arange(vocabulary_size, dtype=np.int32)[:, None], logp, backoff)


def _decode_words(data: bytes, count: int) -> list[str]:
    """Split the zero-terminated words. A reserved word in capitals, such as `<UNK>`, gets our spelling."""
    words = data.decode(errors="backslashreplace").split("\0")[:-1]
    if len(set(words)) != count or len(words) != count or any(len(word.encode().split()) != 1 for word in words):
        raise ValueError("the words are not as announced")
    return [word.lower() if word.lower() in RESERVED and word.lower() not in words else word for word in words]


def _unpack_records(records: Bytes, field_bits: list[int], count: int) -> list[Ints]:
    """Return each field of `count` bit-packed records, as an array."""
    int64_at_byte: NDArray[np.int64] = np.ndarray(len(records) - 7, "<i8", records.data, strides=1)
    first_bit = np.arange(count) * sum(field_bits)
    fields = []
    for bits in field_bits:
        shifted = int64_at_byte[first_bit >> 3] >> (first_bit & 7)
        fields.append((shifted & ((1 << bits) - 1)).astype(np.int32))
        first_bit += bits
    return fields


def _to_natural_log(scores: Floats) -> Floats:
    if not np.all(scores < _MAX_SCORE_NATS / LN_BASE):
        raise ValueError("a score is out of range")
    natural: Floats = np.maximum(scores * LN_BASE, NEVER)
    return natural
