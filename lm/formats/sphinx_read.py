"""Read PocketSphinx's binary trie, whose layout `sphinx_write` describes."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError, reading
from relisten.lm.arrays import Bytes, Floats, Ints
from relisten.lm.formats.sphinx_write import LOG_BASE, MAGIC, MAX_ORDER, SCORE_BITS, UNIGRAM
from relisten.lm.ngram.assemble import Listed, assemble
from relisten.lm.ngram.corpus import RESERVED, ids_in, numbered
from relisten.lm.ngram.trie import NEVER, BackoffModel


def read_sphinx_binary(path: Path) -> BackoffModel:
    """A reserved word that the file lacks is added, as never predicted."""
    with reading(path):
        data = np.fromfile(path, np.uint8)
    try:
        return assemble(*_listed(_Cursor(data))).trimmed()
    except ValueError as error:
        raise InputError(f"{path}: the Sphinx model is damaged ({error}); copy or make it again") from None


class _Cursor:
    def __init__(self, data: Bytes) -> None:
        self._data = data
        self._at = len(MAGIC)

    def take(self, size: int) -> Bytes:
        self._at += size
        if self._at > len(self._data):
            raise ValueError("it is cut short")
        return self._data[self._at - size : self._at]


def _listed(file: _Cursor) -> tuple[tuple[str, ...], list[Listed]]:
    order = int(file.take(1)[0])
    if not 1 <= order <= MAX_ORDER:
        raise ValueError(f"its order is {order}")
    sizes: list[int] = file.take(4 * order).view("<u4").tolist()
    file.take(4 * (order > 1))
    tables = [file.take(4 << SCORE_BITS).view("<f4") for _ in range(2 * order - 3)]
    unigrams = file.take(UNIGRAM.itemsize * (sizes[0] + 1)).view(UNIGRAM)
    widths = [[sizes[0].bit_length(), SCORE_BITS, SCORE_BITS, size.bit_length()] for size in sizes[2:]]
    widths += [[sizes[0].bit_length(), SCORE_BITS]][: order - 1]
    packed = [file.take(((size + 1) * sum(bits) + 7) // 8 + 8) for size, bits in zip(sizes[1:], widths, strict=True)]
    spellings = _spellings(file.take(int(file.take(4).view("<u4")[0])).tobytes(), sizes[0])
    words = numbered(spellings)
    new_ids = ids_in(words, spellings)

    ids = new_ids[:, None]
    children = unigrams["next"].astype(np.int64)
    first = Listed(np.arange(len(words), dtype=np.int32)[:, None], *np.zeros((2, len(words)), np.float32))
    first.logp[:] = NEVER
    first.logp[new_ids] = _natural(unigrams["logp"][:-1])
    first.backoff[new_ids] = _natural(unigrams["backoff"][:-1])
    listed = [first]
    for k, (records, bits) in enumerate(zip(packed, widths, strict=True), 1):
        # The pointers count, not the header: that of the bundled model has six bigrams too many.
        if children[0] or children[-1] > sizes[k] or np.any(np.diff(children) < 0):
            raise ValueError(f"the {k}-grams point astray")
        oldest, *rest = _unpack(records, bits, int(children[-1]) + 1)
        if oldest[:-1].max(initial=0) >= sizes[0]:
            raise ValueError(f"a {k + 1}-gram holds no word")
        ids = np.column_stack((new_ids[oldest[:-1]], np.repeat(ids, np.diff(children), axis=0)))
        backoff = np.zeros(len(ids), np.float32)
        logp = rest[0]
        if k + 1 < order:
            backoff = _natural(tables[2 * k - 1][rest[0][:-1]])
            logp = rest[1]
            children = rest[2].astype(np.int64)
        listed.append(Listed(ids, _natural(tables[2 * k - 2][logp[:-1]]), backoff))
    return words, listed


def _spellings(data: bytes, count: int) -> list[str]:
    words = data.decode(errors="backslashreplace").split("\0")[:-1]
    if len(set(words)) != count or len(words) != count or any(len(word.encode().split()) != 1 for word in words):
        raise ValueError("the words are not as announced")
    return [word.lower() if word.lower() in RESERVED and word.lower() not in words else word for word in words]


def _unpack(records: Bytes, widths: list[int], count: int) -> list[Ints]:
    """Each field of `count` records."""
    windows: NDArray[np.int64] = np.ndarray(len(records) - 7, "<i8", records.data, strides=1)
    bit = np.arange(count) * sum(widths)
    fields = []
    for width in widths:
        fields.append((windows[bit >> 3] >> (bit & 7) & ((1 << width) - 1)).astype(np.int32))
        bit += width
    return fields


def _natural(scores: Floats) -> Floats:
    if not np.all(scores < 1e3 / LOG_BASE):
        raise ValueError("a score is out of range")
    natural: Floats = np.maximum(scores * LOG_BASE, NEVER)
    return natural
