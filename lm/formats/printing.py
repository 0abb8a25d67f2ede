"""N-grams and their numbers as lines of text, for ARPA and count files."""

import gzip
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Doubles, Ints, Longs
from relisten.lm.intrinsics import load, prefetch, store

NO_NUMBERS = np.empty(0)
_NUMBER_BYTES = 32
_TAB, _NEWLINE, _MINUS, _POINT, _ZERO = b"\t\n-.0"
_TRIPLES = np.array([int.from_bytes(b"%03d" % number, "little") for number in range(1000)])
_TRAILING_ZEROS = np.array([3 - len((b"%03d" % number).rstrip(b"0")) for number in range(1000)])


class Printer:
    def __init__(self, words: Sequence[str]) -> None:
        spelled = [f"{word} ".encode() for word in words]
        self._letters = np.frombuffer(b"".join((*spelled, bytes(16))), np.uint8)
        self._bounds = np.cumsum([0, *map(len, spelled)])

    def lines(self, before: Doubles, ids: Ints, after: Doubles, fine: bool = False) -> memoryview:
        """For each row of `ids`: a number, the words and a number, between tabs. Either may be NO_NUMBERS.

        Numbers have up to six decimals, or twelve if `fine`.
        """
        return _lines(before, ids, after, fine, self._letters, self._bounds).data


def write_lines(blocks: Iterable[bytes | memoryview], path: Path) -> None:
    """Compressed if the name ends in `.gz`."""
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0) as packed:
                packed.writelines(blocks)
        else:
            file.writelines(blocks)


@kernel(nogil=True)
def _lines(before: Doubles, ids: Ints, after: Doubles, fine: bool, letters: Bytes, bounds: Longs) -> Bytes:
    """Word `w` and a space are `letters[bounds[w]:bounds[w + 1]]`. Writing may run a few bytes ahead of `at`."""
    words = ids.ravel()
    starts = np.empty(len(words), np.int32)
    lengths = np.empty(len(words), np.int32)
    size = (len(ids) + 1) * 2 * _NUMBER_BYTES
    for i, word in enumerate(words):
        starts[i] = bounds[np.uint64(word)]
        lengths[i] = bounds[np.uint64(word + 1)] - bounds[np.uint64(word)]
        size += lengths[i]
    text = np.empty(size, np.uint8)
    at = i = 0
    for row in range(len(ids)):
        if len(before):
            at = _put_number(text, at, before[row], fine)
            store(text, at, _TAB)
            at += 1
        for _ in range(ids.shape[1]):
            start = starts[np.uint64(i)]
            length = lengths[np.uint64(i)]
            prefetch(letters, starts[np.uint64(min(i + 32, len(words) - 1))])
            store(text, at, load(letters, start))
            store(text, at + 8, load(letters, start + 8))
            for done in range(16, length, 8):
                store(text, at + done, load(letters, start + done))
            at = at + length
            i = i + 1
        at -= 1
        if len(after):
            store(text, at, _TAB)
            at = _put_number(text, at + 1, after[row], fine)
        store(text, at, _NEWLINE)
        at += 1
    return text[:at]


@kernel(inline="always")
def _put_number(text: Bytes, at: int, value: float, fine: bool) -> int:
    """Write `value` with no trailing zeros, and return where it ends."""
    size = min(abs(value), 1e17)
    scale = 10**12 if fine else 10**6
    whole = int(size)
    fraction = int((size - whole) * scale + 0.5)
    if fraction == scale:
        whole = whole + 1
        fraction = 0
    store(text, at, _MINUS)
    at += (value < 0) & (whole + fraction > 0)
    if whole < 10:
        store(text, at, _ZERO + whole)
        at += 1
    else:
        rest = whole
        while rest:
            at = at + 1
            rest = rest // 10
        place = at
        while whole:
            place -= 1
            text[place] = _ZERO + whole % 10
            whole = whole // 10
    if fraction:
        store(text, at, _POINT)
        at += 1
        if fine:
            store(text, at, _six_digits(fraction // 10**6))
            at, fraction = (at + 6, fraction % 10**6) if fraction % 10**6 else (at, fraction // 10**6)
        store(text, at, _six_digits(fraction))
        high = np.uint64(fraction // 1000)
        low = np.uint64(fraction % 1000)
        at += 6 - _TRAILING_ZEROS[low] - _TRAILING_ZEROS[high] * (low == 0)
    return at


@kernel(inline="always")
def _six_digits(number: int) -> int:
    return int(_TRIPLES[np.uint64(number // 1000)] | _TRIPLES[np.uint64(number % 1000)] << 24)
