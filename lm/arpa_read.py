"""Read an ARPA file, whichever toolkit wrote it."""

import re
from pathlib import Path

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.common.text import read_utf8
from relisten.lm.assemble import Listed, assemble
from relisten.lm.corpus import RESERVED, UNKNOWN
from relisten.lm.ngrams import LN_10, MAX_ORDER, NEVER, BackoffModel

Bytes = NDArray[np.uint8]
Longs = NDArray[np.int64]

_HEADER = re.compile(rb"(?m)^[ \t]*\\data\\\s+((?:ngram\s+\d+\s*=\s*\d+\s+)+)")
_SECTION = re.compile(rb"\s*\\(\d+)-grams:")
_END = re.compile(rb"\s*\\end\\")
_TAB, _NEWLINE, _RETURN, _SPACE, _BACKSLASH, _PLUS, _MINUS, _POINT, _ZERO, _E, _I = b"\t\n\r \\+-.0ei"
_LOWER_CASE = 0x20
_FINE, _BAD_LINE, _UNKNOWN_WORD, _TOO_MANY = range(4)


def read_arpa(path: Path, encoding: str | None = None) -> BackoffModel:
    """A reserved word that the file lacks is added with a log10 probability of -99."""
    data = read_utf8(path, encoding)

    def fault(at: int, cause: str) -> InputError:
        line = data.count(b"\n", 0, at) + 1
        return InputError(f"{path}: line {line}: {cause}")

    header = _HEADER.search(data)
    if not header:
        raise InputError(f"{path}: not an ARPA model (no \\data\\ header); make one from text with `relisten lm train`")
    sizes = [int(size) for size in re.findall(rb"=\s*(\d+)", header[1])]
    if len(sizes) > MAX_ORDER:
        raise fault(header.end(), f"the model has order {len(sizes)} and the limit is {MAX_ORDER}; train a shorter one")
    if b"\\end\\" not in data[-65536:]:
        raise InputError(f"{path}: has no \\end\\ line, so it is probably cut short; copy it again")
    at, listed = header.end(), []
    words = _vocabulary(data, at)
    spelling, bounds = np.frombuffer(b"".join(words), np.uint8), np.cumsum([0, *map(len, words)])
    slots = _index(spelling, bounds)
    for length, size in enumerate(sizes, 1):
        section = _SECTION.match(data, at)
        if not section or int(section[1]) != length:
            raise fault(at, f"\\{length}-grams: should start here; correct the header or export the model again")
        room = min(size, len(data) // (2 * length))
        part = Listed(np.empty((room, length), np.int32), np.empty(room, np.float32), np.zeros(room, np.float32))
        status, at, found = _parse(np.frombuffer(data, np.uint8), section.end(), spelling, bounds, slots, *part)
        if status == _BAD_LINE:
            raise fault(at, f"expected a log probability, {length} word(s) and perhaps a back-off; correct the line")
        if status == _UNKNOWN_WORD:
            raise fault(at, "a word here is not among the 1-grams; export the model again")
        # IRSTLM counts <unk> even where it does not list it.
        unlisted = length == 1 and found == size - 1 and UNKNOWN not in part.ids[:found]
        if status == _TOO_MANY or found + unlisted != size:
            held = "more" if status == _TOO_MANY else f"{found:,}"
            raise fault(at, f"the header counts {size:,} {length}-grams but there are {held}; correct the header")
        listed.append(Listed(part.ids[:found], part.logp[:found], part.backoff[:found]))
    if not _END.match(data, at):
        raise fault(at, "\\end\\ should stand here; correct the header or export the model again")
    listed[0] = listed[0].plus(np.arange(len(RESERVED), dtype=np.int32)[:, None], NEVER)
    return assemble(RESERVED + tuple(word.decode() for word in words[len(RESERVED) :]), listed)


def _vocabulary(data: bytes, at: int) -> list[bytes]:
    """The reserved words as this file spells them (some write `<UNK>`), then the rest in the file's order."""
    section = _SECTION.match(data, at)
    end = re.compile(rb"\n\s*\\").search(data, section.end()) if section else None
    lines = data[section.end() : end.start()].split(b"\n") if section and end else []
    words = dict.fromkeys(fields[1] for fields in map(bytes.split, lines) if len(fields) > 1)
    reserved = [
        word if word in words or word.upper() not in words else word.upper() for word in map(str.encode, RESERVED)
    ]
    return reserved + [word for word in words if word not in reserved]


@njit(cache=True, inline="always")
def _digest(text: Bytes, start: int, end: int) -> int:
    digest = 0x811C9DC5
    for at in range(start, end):
        digest = ((digest ^ text[at]) * 0x01000193) & 0xFFFFFFFF
    return digest ^ (digest >> 15)


@njit(cache=True)
def _index(spelling: Bytes, bounds: Longs) -> NDArray[np.int32]:
    """An open-addressing table of word ids. Word `w` is `spelling[bounds[w]:bounds[w + 1]]`."""
    mask = 15
    while mask < 3 * len(bounds):
        mask = 2 * mask + 1
    slots = np.full(mask + 1, -1, np.int32)
    for word in range(len(bounds) - 1):
        slot = _digest(spelling, bounds[word], bounds[word + 1]) & mask
        while slots[slot] >= 0:
            slot = (slot + 1) & mask
        slots[slot] = word
    return slots


@njit(cache=True, inline="always")
def _word_id(text: Bytes, start: int, end: int, spelling: Bytes, bounds: Longs, slots: NDArray[np.int32]) -> int:
    slot = _digest(text, start, end) & (len(slots) - 1)
    while slots[slot] >= 0:
        word = slots[slot]
        if bounds[word + 1] - bounds[word] == end - start:
            at = start
            while at < end and text[at] == spelling[bounds[word] + at - start]:
                at += 1
            if at == end:
                break
        slot = (slot + 1) & (len(slots) - 1)
    return int(slots[slot])


@njit(cache=True, inline="always")
def _field(text: Bytes, at: int) -> tuple[int, int]:
    """Where the next field of this line starts and ends; both are the line's end if there is none."""
    while at < len(text) and text[at] != _NEWLINE and (text[at] == _SPACE or _TAB <= text[at] <= _RETURN):
        at += 1
    start = at
    while at < len(text) and not (text[at] == _SPACE or _TAB <= text[at] <= _RETURN):
        at += 1
    return start, at


@njit(cache=True)
def _logarithm(text: Bytes, at: int, end: int) -> float:
    """A decimal log10 as a natural log, no lower than NEVER; NaN if it is no number."""
    if end - at >= 4 and text[at] == _MINUS and text[at + 1] | _LOWER_CASE == _I:  # -inf
        return NEVER
    mantissa = power = 0.0
    sign = power_sign = scale = 1.0
    digits, opening, fraction, exponent = 0, at, False, False
    for place in range(at, end):
        letter = text[place]
        if _ZERO <= letter <= _ZERO + 9:
            digits += 1
            if exponent:
                power = 10 * power + (letter - _ZERO)
            else:
                mantissa = 10 * mantissa + (letter - _ZERO)
                scale *= 10 if fraction else 1
        elif place == opening and letter == _MINUS:
            sign, power_sign = (sign, -1.0) if exponent else (-1.0, 1.0)
        elif letter == _POINT and not (fraction or exponent):
            fraction = True
        elif letter | _LOWER_CASE == _E and digits and not exponent:
            exponent, opening, digits = True, place + 1, 0
        elif not (place == opening and letter == _PLUS):
            return np.nan
    value = sign * mantissa / scale * (10.0 ** (power_sign * power) if exponent else 1.0) * LN_10
    return max(value, NEVER) if digits and value < 1e4 else np.nan


@njit(cache=True)
def _parse(
    text: Bytes,
    at: int,
    spelling: Bytes,
    bounds: Longs,
    slots: NDArray[np.int32],
    ids: NDArray[np.int32],
    logp: NDArray[np.float32],
    backoff: NDArray[np.float32],
) -> tuple[int, int, int]:
    """Fill the last three arrays from one section. Returns a status, where reading stopped, and the rows filled."""
    row = 0
    while at < len(text):
        start, at = _field(text, at)
        if start == at:
            at += 1
            continue
        if text[start] == _BACKSLASH:
            return _FINE, start, row
        if row == len(ids):
            return _TOO_MANY, start, row
        logp[row] = _logarithm(text, start, at)
        for position in range(ids.shape[1]):
            start, at = _field(text, at)
            if start == at:
                return _BAD_LINE, start, row
            ids[row, position] = _word_id(text, start, at, spelling, bounds, slots)
            if ids[row, position] < 0:
                return _UNKNOWN_WORD, start, row
        start, at = _field(text, at)
        if start < at:
            backoff[row] = _logarithm(text, start, at)
            start, at = _field(text, at)
        if start < at or np.isnan(logp[row] + backoff[row]):
            return _BAD_LINE, start, row
        row += 1
    return _FINE, len(text), row
