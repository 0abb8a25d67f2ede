"""Kernels that read decimal numbers from ASCII text, such as the scores of an ARPA file."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Doubles, Longs
from relisten.lm.intrinsics import load

_PLUS = ord("+")
_MINUS = ord("-")
_POINT = ord(".")
_ZERO = ord("0")
_NINE = ord("9")
_EXPONENT_MARK = ord("e")
_LOWER_CASE_BIT = 0x20
_INF = int.from_bytes(b"inf", "little")
_INF_LENGTHS = (len("inf"), len("infinity"))
_THREE_BYTES = 0xFFFFFF
_THREE_LOWER_CASE_BITS = 0x202020
# So many digits always fit in an int64.
_MAX_PLAIN_LENGTH = 18
_POWERS_OF_TEN = 10.0 ** np.arange(_MAX_PLAIN_LENGTH + 1)


@kernel(nogil=True)
def parse_numbers(text: Bytes, edges: Longs, selected: Longs) -> Doubles:
    """Read each selected field as a number, or NaN. Field `f` is `text[edges[2 * f] : edges[2 * f + 1]]`.

    A short, plain decimal such as `-1.25` takes the fast path here. `text` must go on for eight bytes after a field.
    """
    values = np.empty(len(selected), np.float64)
    for i in range(len(selected)):
        start = edges[2 * selected[i]]
        end = edges[2 * selected[i] + 1]
        signed = text[start] == _MINUS or text[start] == _PLUS
        after_sign = start + 1 if signed else start
        position = after_sign
        mantissa = 0
        point = -1
        while position < end and position - after_sign < _MAX_PLAIN_LENGTH:
            if _ZERO <= text[position] <= _NINE:
                mantissa = 10 * mantissa + (text[position] - _ZERO)
            elif text[position] == _POINT and point < 0:
                point = position
            else:
                break
            position += 1
        digits = position - after_sign
        decimals = 0
        if point >= 0:
            digits -= 1
            decimals = end - 1 - point
        if position == end and digits > 0:
            value = mantissa / _POWERS_OF_TEN[decimals]
        else:
            value = _parse_any_unsigned(text, after_sign, end)
        values[i] = -value if text[start] == _MINUS else value
    return values


@kernel()
def _parse_any_unsigned(text: Bytes, start: int, end: int) -> float:
    """Read a number with no sign, or return NaN. It may have an exponent or very many digits, or be `inf`."""
    if end - start in _INF_LENGTHS and (load(text, start) & _THREE_BYTES) | _THREE_LOWER_CASE_BITS == _INF:
        return np.inf
    mantissa = 0.0
    decimals = 0.0
    exponent = 0.0
    exponent_sign = 1.0
    exponent_start = -1
    digits = 0  # of the mantissa, and then of the exponent
    in_fraction = False
    in_exponent = False
    for position in range(start, end):
        byte = text[position]
        if _ZERO <= byte <= _NINE:
            digits += 1
            if in_exponent:
                exponent = 10 * exponent + (byte - _ZERO)
            else:
                mantissa = 10 * mantissa + (byte - _ZERO)
                if in_fraction:
                    decimals += 1
        elif position == exponent_start and byte in (_MINUS, _PLUS):
            exponent_sign = -1.0 if byte == _MINUS else 1.0
        elif byte == _POINT and not (in_fraction or in_exponent):
            in_fraction = True
        elif byte | _LOWER_CASE_BIT == _EXPONENT_MARK and digits and not in_exponent:
            in_exponent = True
            exponent_start = position + 1
            digits = 0
        else:
            return np.nan
    return mantissa * 10.0 ** (exponent_sign * exponent - decimals) if digits else np.nan
