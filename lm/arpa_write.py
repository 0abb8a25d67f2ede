"""Write a back-off model as an ARPA file."""

import gzip
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relisten.common.atomic import atomic_file
from relisten.lm.ngrams import LN_10, BackoffModel

Bytes = NDArray[np.uint8]

_ROWS_PER_BLOCK = 1 << 18
_DECIMALS = 6
_NUMBER_BYTES = 16
_TAB, _NEWLINE, _SPACE, _MINUS, _POINT, _ZERO = b"\t\n -.0"


def write_arpa(model: BackoffModel, path: Path) -> None:
    """Compressed if the name ends in `.gz`."""
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0) as packed:
                packed.writelines(_blocks(model))
        else:
            file.writelines(_blocks(model))


def _blocks(model: BackoffModel) -> Iterator[bytes]:
    words = [word.encode() for word in model.words]
    letters = np.frombuffer(b"".join(words), np.uint8)
    bounds = np.cumsum([0, *map(len, words)])
    yield b"\\data\\\n"
    for length, level in enumerate(model.levels, 1):
        yield b"ngram %d=%d\n" % (length, len(level))
    for k, level in enumerate(model.levels):
        yield b"\n\\%d-grams:\n" % (k + 1)
        for first in range(0, len(level), _ROWS_PER_BLOCK):
            rows = np.arange(first, min(first + _ROWS_PER_BLOCK, len(level)))
            logp, backoff = model.logp[k][rows], model.backoff[k][rows]
            yield _lines(model.spell(k + 1, rows), logp, backoff, k + 1 < model.order, letters, bounds).tobytes()
    yield b"\n\\end\\\n"


@njit(cache=True)
def _lines(
    ids: NDArray[np.int32],
    logp: NDArray[np.float32],
    backoff: NDArray[np.float32],
    with_backoff: bool,
    letters: Bytes,
    bounds: NDArray[np.int64],
) -> Bytes:
    """One line per row of `ids`. Word `w` is spelled `letters[bounds[w]:bounds[w + 1]]`."""
    size = len(ids) * (2 * _NUMBER_BYTES + ids.shape[1])
    for word in ids.ravel():
        size += bounds[word + 1] - bounds[word]
    text = np.empty(size, np.uint8)
    at = 0
    for row in range(len(ids)):
        at = _put_number(text, at, logp[row] / LN_10)
        for position in range(ids.shape[1]):
            text[at] = _SPACE if position else _TAB
            at += 1
            for letter in range(bounds[ids[row, position]], bounds[ids[row, position] + 1]):
                text[at] = letters[letter]
                at += 1
        if with_backoff:
            text[at] = _TAB
            at = _put_number(text, at + 1, backoff[row] / LN_10)
        text[at] = _NEWLINE
        at += 1
    return text[:at]


@njit(cache=True, inline="always")
def _put_number(text: Bytes, at: int, value: float) -> int:
    """Write `value` with no trailing zeros, and return where it ends."""
    scaled, decimals = int(min(abs(value), 9999.0) * 10**_DECIMALS + 0.5), _DECIMALS
    if value < 0 and scaled:
        text[at] = _MINUS
        at += 1
    while decimals and scaled % 10 == 0:
        scaled, decimals = scaled // 10, decimals - 1
    digits, rest = 0, scaled
    while rest or digits <= decimals:
        digits, rest = digits + 1, rest // 10
    end = at + digits + (decimals > 0)
    for place in range(end - 1, at - 1, -1):
        if decimals and place == end - 1 - decimals:
            text[place] = _POINT
        else:
            text[place] = _ZERO + scaled % 10
            scaled //= 10
    return end
