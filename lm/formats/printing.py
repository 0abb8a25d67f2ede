"""Formats n-grams and their numbers as lines of text, and writes them, for ARPA and count files."""

import gzip
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Doubles, Ints, Longs
from relisten.lm.intrinsics import load, prefetch, store

NO_NUMBERS = np.empty(0)
_MAX_NUMBER_BYTES = 32
_MAX_MAGNITUDE = 1e17
_MILLION = 10**6
# So many bytes of each word are copied whatever its length, which saves a loop for nearly all words.
_ALWAYS_COPIED_BYTES = 16
_PREFETCH_DISTANCE = 32
_TAB = ord("\t")
_NEWLINE = ord("\n")
_MINUS = ord("-")
_POINT = ord(".")
_ZERO = ord("0")
# For each number below 1000: its three digits as the bytes of an integer, and how many of them are trailing zeros.
_THREE_DIGITS = np.array([int.from_bytes(b"%03d" % number, "little") for number in range(1000)])
_TRAILING_ZEROS = np.array([3 - len((b"%03d" % number).rstrip(b"0")) for number in range(1000)])


class LineFormatter:
    """Turns blocks of n-grams over one vocabulary into lines of UTF-8."""

    def __init__(self, words: Sequence[str]) -> None:
        spellings = [f"{word} ".encode() for word in words]
        self._letters = np.frombuffer(b"".join((*spellings, bytes(_ALWAYS_COPIED_BYTES))), np.uint8)
        self._bounds = np.cumsum([0, *map(len, spellings)])

    def format(self, before: Doubles, ids: Ints, after: Doubles, twelve_decimals: bool = False) -> memoryview:
        """Return a line for each row of `ids`: a number from `before`, the words, and a number from `after`.

        Tabs stand between the three, and either array of numbers may be NO_NUMBERS. Numbers have up to six decimals,
        or up to twelve.
        """
        return _format_lines(before, ids, after, twelve_decimals, letters=self._letters, bounds=self._bounds).data


def write_lines(blocks: Iterable[bytes | memoryview], path: Path) -> None:
    """Write blocks of text atomically. The file is compressed if its name ends in `.gz`."""
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0) as compressed:
                compressed.writelines(blocks)
        else:
            file.writelines(blocks)


@kernel(nogil=True)
def _format_lines(
    before: Doubles, ids: Ints, after: Doubles, twelve_decimals: bool, letters: Bytes, bounds: Longs
) -> Bytes:
    """Do the work of `LineFormatter.format`. Word `w` and a space are `letters[bounds[w]:bounds[w + 1]]`.

    Every `store` writes eight bytes, and what follows overwrites the excess.
    """
    words = ids.ravel()
    starts = np.empty(len(words), np.int32)
    lengths = np.empty(len(words), np.int32)
    capacity = (len(ids) + 1) * 2 * _MAX_NUMBER_BYTES
    for i, word in enumerate(words):
        starts[i] = bounds[np.uint64(word)]
        lengths[i] = bounds[np.uint64(word + 1)] - bounds[np.uint64(word)]
        capacity += lengths[i]
    text = np.empty(capacity, np.uint8)
    position = 0
    i = 0
    for row in range(len(ids)):
        if len(before):
            position = _write_number(text, position, before[row], twelve_decimals)
            store(text, position, _TAB)
            position += 1
        for _ in range(ids.shape[1]):
            start = starts[np.uint64(i)]
            length = lengths[np.uint64(i)]
            prefetch(letters, starts[np.uint64(min(i + _PREFETCH_DISTANCE, len(words) - 1))])
            store(text, position, load(letters, start))
            store(text, position + 8, load(letters, start + 8))
            for offset in range(_ALWAYS_COPIED_BYTES, length, 8):
                store(text, position + offset, load(letters, start + offset))
            position += length
            i += 1
        position -= 1  # drop the last word's space
        if len(after):
            store(text, position, _TAB)
            position = _write_number(text, position + 1, after[row], twelve_decimals)
        store(text, position, _NEWLINE)
        position += 1
    return text[:position]


@kernel(inline="always")
def _write_number(text: Bytes, position: int, value: float, twelve_decimals: bool) -> int:
    """Write `value` with no trailing zeros, and return where it ends."""
    magnitude = min(abs(value), _MAX_MAGNITUDE)
    scale = _MILLION * _MILLION if twelve_decimals else _MILLION
    whole = int(magnitude)
    fraction = int((magnitude - whole) * scale + 0.5)
    if fraction == scale:
        whole += 1
        fraction = 0
    store(text, position, _MINUS)
    position += int((value < 0) & (whole + fraction > 0))  # keeps the sign, without a branch
    if whole < 10:
        store(text, position, _ZERO + whole)
        position += 1
    else:
        rest = whole
        while rest:
            position += 1
            rest //= 10
        digit_position = position
        while whole:
            digit_position -= 1
            text[digit_position] = _ZERO + whole % 10
            whole //= 10
    if fraction:
        store(text, position, _POINT)
        position += 1
        # Only the last group of six decimals can have trailing zeros.
        if twelve_decimals:
            if fraction % _MILLION:
                store(text, position, _six_digits(fraction // _MILLION))
                position += 6
                fraction %= _MILLION
            else:
                fraction //= _MILLION
        store(text, position, _six_digits(fraction))
        first_three = np.uint64(fraction // 1000)
        last_three = np.uint64(fraction % 1000)
        position += 6 - _TRAILING_ZEROS[last_three] - _TRAILING_ZEROS[first_three] * int(last_three == 0)
    return position


@kernel(inline="always")
def _six_digits(number: int) -> int:
    """Return the six digits of a number below a million, as the bytes of a little-endian integer."""
    return int(_THREE_DIGITS[np.uint64(number // 1000)] | _THREE_DIGITS[np.uint64(number % 1000)] << 24)
