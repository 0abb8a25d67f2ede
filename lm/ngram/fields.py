"""Lines of UTF-8 split at white space, and their fields read as word ids or numbers, with no loop in Python."""

from collections.abc import Iterable

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Doubles, Ints, Longs
from relisten.lm.intrinsics import load, prefetch

_TAB, _NEWLINE, _RETURN, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _E = b"\t\n\r +-.0e"
_LOWER_CASE = 0x20
_INF = int.from_bytes(b"inf", "little")
_PADDING = b" " * 8  # so that any field can be read eight bytes at a time
_POWERS_OF_TEN = 10.0 ** np.arange(19)
_AHEAD = 64


class Fields:
    """Field `f` is `text[edges[2 * f] : edges[2 * f + 1]]`. Line `n` has `widths[n]` fields, from `firsts[n]` on."""

    def __init__(self, data: bytes) -> None:
        self.data = b"".join((data, b"" if data.endswith(b"\n") else b"\n", _PADDING))
        self.text = np.frombuffer(self.data, np.uint8)
        self.edges, bounds = _split(self.text)
        self.firsts = bounds[:-1]
        self.widths = np.diff(bounds)

    def __len__(self) -> int:
        return len(self.edges) // 2

    def spellings(self, fields: Longs) -> list[bytes]:
        return [self.data[start:end] for start, end in self.edges.reshape(-1, 2)[fields].tolist()]

    def numbers(self, fields: Longs) -> Doubles:
        """NaN for a field that is no number."""
        return _numbers(self.text, self.edges, fields)


class WordIndex:
    """Numbers distinct words in the order in which they come."""

    def __init__(self, words: Iterable[bytes]) -> None:
        self.words: list[bytes] = []
        self._spelling = bytearray(_PADDING)
        self._bounds = np.zeros(1, np.int64)
        self._slots = np.zeros((0, 2), np.int64)
        self._add(list(words))

    def find(self, fields: Fields, which: Longs) -> Ints:
        """The id of each of these fields, or -1."""
        spelling = np.frombuffer(self._spelling, np.uint8)
        return _find(fields.text, fields.edges, which, self._slots, spelling, self._bounds)

    def find_or_add(self, fields: Fields, which: Longs) -> Ints:
        ids = np.empty(len(which), np.int32)
        first = 0
        while first < len(which):  # in short steps while most words are new, as those go through Python
            part = slice(first, first + 4 * len(self.words) + 1024)
            ids[part] = self.find(fields, which[part])
            if len(new := first + np.flatnonzero(ids[part] < 0)):
                self._add(list(dict.fromkeys(fields.spellings(which[new]))))
                ids[new] = self.find(fields, which[new])
            first = part.stop
        return ids

    def _add(self, words: list[bytes]) -> None:
        known = len(self.words)
        self.words += words
        self._spelling[-len(_PADDING) :] = b"".join((*words, _PADDING))
        if 2 * len(self.words) >= len(self._slots):
            self._slots = np.zeros((1 << (2 * len(self.words)).bit_length(), 2), np.int64)
            self._bounds = np.resize(self._bounds, len(self._slots))
            inserted = 0
        else:
            inserted = known
        self._bounds[known + 1 : len(self.words) + 1] = self._bounds[known] + np.cumsum([*map(len, words)])
        _insert(self._slots, np.frombuffer(self._spelling, np.uint8), self._bounds, inserted, len(self.words))


@kernel(nogil=True)
def _split(text: Bytes) -> tuple[Longs, Longs]:
    """The fields' edges; and the first field of each line, then the number of fields. It has no branch to guess."""
    edges = np.empty(len(text) + 1, np.int64)
    bounds = np.empty(len(text) + 2, np.int64)
    bounds[0] = 0
    found = np.uint64(0)
    lines = np.uint64(1)
    after_space = True
    for at in range(len(text)):
        letter = text[at]
        space = (letter == _SPACE) | ((letter >= _TAB) & (letter <= _RETURN))
        edges[found] = at
        found += np.uint64(space != after_space)
        bounds[lines] = found >> np.uint64(1)
        lines += np.uint64(letter == _NEWLINE)
        after_space = space
    return edges[:found], bounds[:lines]


@kernel(inline="always")
def _eight(text: Bytes, at: int, end: int) -> int:
    """Up to eight bytes from `at`, short of `end`."""
    return load(text, at) & ~(-256 << (8 * min(end - at, 8) - 8))


@kernel(inline="always")
def _home(text: Bytes, start: int, end: int, slots: Longs) -> int:
    digest = _eight(text, start, end)
    for at in range(start + 8, end, 8):
        digest = (digest ^ (digest >> 29)) * 0x2545F4914F6CDD1D + _eight(text, at, end)
    return (((digest ^ (digest >> 31)) * 0x2545F4914F6CDD1D) >> 33) & (len(slots) - 1)


@kernel()
def _insert(slots: Longs, spelling: Bytes, bounds: Longs, first: int, last: int) -> None:
    """A slot holds a word's first eight bytes, then its length and id, so that most lookups need nothing else."""
    for word in range(first, last):
        start = bounds[word]
        end = bounds[word + 1]
        slot = _home(spelling, start, end, slots)
        while slots[slot, 1]:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot, 0] = _eight(spelling, start, end)
        slots[slot, 1] = (end - start) << 32 | word


@kernel(nogil=True)
def _find(text: Bytes, edges: Longs, which: Longs, slots: Longs, spelling: Bytes, bounds: Longs) -> Ints:
    ids = np.empty(len(which), np.int32)
    for first in range(0, len(which), _AHEAD):
        last = min(first + _AHEAD, len(which))
        for i in range(first, last):
            ids[i] = _home(text, edges[2 * which[i]], edges[2 * which[i] + 1], slots)
            prefetch(slots, 2 * ids[i])
        for i in range(first, last):
            start = edges[2 * which[i]]
            end = edges[2 * which[i] + 1]
            slot = np.int64(ids[i])
            head = _eight(text, start, end)
            word = -1
            while word < 0 and slots[slot, 1]:
                if slots[slot, 0] == head and slots[slot, 1] >> 32 == end - start:
                    word = slots[slot, 1] & 0xFFFFFFFF
                    for at in range(8, end - start, 8):
                        if _eight(text, start + at, end) != _eight(spelling, bounds[word] + at, bounds[word + 1]):
                            word = -1
                            break
                slot = (slot + 1) & (len(slots) - 1)
            ids[i] = word
    return ids


@kernel(nogil=True)
def _numbers(text: Bytes, edges: Longs, which: Longs) -> Doubles:
    values = np.empty(len(which), np.float64)
    for i in range(len(which)):
        start = edges[2 * which[i]]
        end = edges[2 * which[i] + 1]
        at = start + (text[start] == _MINUS or text[start] == _PLUS)
        first = at
        digits = 0
        point = -1
        while at < end and at - first < 18:
            if _ZERO <= text[at] <= _ZERO + 9:
                digits = 10 * digits + (text[at] - _ZERO)
            elif text[at] == _POINT and point < 0:
                point = at
            else:
                break
            at += 1
        if at == end and at - first > (point >= 0):
            value = digits / _POWERS_OF_TEN[end - 1 - point if point >= 0 else 0]
        else:
            value = _unusual_number(text, first, end)
        values[i] = -value if text[start] == _MINUS else value
    return values


@kernel()
def _unusual_number(text: Bytes, first: int, end: int) -> float:
    """One with no sign, but an exponent or very many digits; or `inf`."""
    if end - first in (3, 8) and load(text, first) & 0xFFFFFF | 0x202020 == _INF:
        return np.inf
    mantissa = power = decimals = 0.0
    power_sign = 1.0
    digits = 0
    opening = -1
    fraction = False
    exponent = False
    for at in range(first, end):
        letter = text[at]
        if _ZERO <= letter <= _ZERO + 9:
            digits += 1
            if exponent:
                power = 10 * power + (letter - _ZERO)
            else:
                mantissa = 10 * mantissa + (letter - _ZERO)
                decimals += fraction
        elif at == opening and letter in (_MINUS, _PLUS):
            power_sign = -1.0 if letter == _MINUS else 1.0
        elif letter == _POINT and not (fraction or exponent):
            fraction = True
        elif letter | _LOWER_CASE == _E and digits and not exponent:
            exponent = True
            opening = at + 1
            digits = 0
        else:
            return np.nan
    return mantissa * 10.0 ** (power_sign * power - decimals) if digits else np.nan
