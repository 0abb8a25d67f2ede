"""Layer normalisation, GELU and softmax as vectorised kernels over float32 rows."""

import numpy as np

from relisten.acoustic.neural.int8_product import Floats
from relisten.common.compiling import kernel

_LAYER_NORM_EPSILON = np.float32(1e-5)
# Smaller results would be denormal numbers after one more product, and those are slow.
_LOWEST_EXPONENT = np.float32(-60)
_LOG2_E = np.float32(1.4426950408889634)
_LN_2 = np.float32(0.6931471805599453)
_ONE = np.float32(1)
_HALF = np.float32(0.5)


@kernel(nogil=True, fastmath=True, error_model="numpy")
def layer_norm(rows: Floats, gain_and_bias: Floats) -> Floats:
    """Normalise each row. `gain_and_bias` is 2 x width."""
    count, width = rows.shape
    normalised = np.empty((count, width), np.float32)
    for row in range(count):
        total = np.float32(0)
        for column in range(width):
            total += rows[row, column]
        mean = total / np.float32(width)
        squares = np.float32(0)
        for column in range(width):
            squares += (rows[row, column] - mean) * (rows[row, column] - mean)
        scale = _ONE / np.sqrt(squares / np.float32(width) + _LAYER_NORM_EPSILON)
        for column in range(width):
            standard = (rows[row, column] - mean) * scale
            normalised[row, column] = standard * gain_and_bias[0, column] + gain_and_bias[1, column]
    return normalised


@kernel(nogil=True, fastmath=True, error_model="numpy")
def gelu_in_place(rows: Floats) -> None:
    """The exact GELU, through Abramowitz and Stegun's formula 7.1.26 for the error function."""
    for row in range(rows.shape[0]):
        for column in range(rows.shape[1]):
            value = rows[row, column]
            distance = abs(value) * np.float32(0.7071067811865476)
            t = _ONE / (_ONE + np.float32(0.3275911) * distance)
            series = np.float32(1.061405429) * t - np.float32(1.453152027)
            series = series * t + np.float32(1.421413741)
            series = series * t - np.float32(0.284496736)
            series = series * t + np.float32(0.254829592)
            tail = _HALF * series * t * _exp(-distance * distance)
            rows[row, column] = value * (_ONE - tail if value > 0 else tail)


@kernel(nogil=True, fastmath=True, error_model="numpy")
def softmax_in_place(rows: Floats, length: int) -> None:
    """The softmax of the first `length` values of each row."""
    for row in range(len(rows)):
        # LLVM vectorises a maximum of integers, so floats are mapped to integers of the same order.
        highest_key = np.int32(-(2**31))
        for column in range(length):
            highest_key = max(highest_key, _flip_negative(np.float32(rows[row, column]).view(np.int32)))
        highest = np.int32(_flip_negative(highest_key)).view(np.float32)
        total = np.float32(0)
        for column in range(length):
            weight = _exp(rows[row, column] - highest)
            rows[row, column] = weight
            total += weight
        scale = _ONE / total
        for column in range(length):
            rows[row, column] *= scale


@kernel(nogil=True)
def _flip_negative(bits: np.int32) -> np.int32:
    """Turns a float's bits into an integer that sorts as the float does, and back."""
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@kernel(nogil=True, fastmath=True)
def _exp(exponent: np.float32) -> np.float32:
    """e to a power of at most zero, within 4 parts in a million. Unlike the C library's, it can be vectorised."""
    exponent = max(exponent, _LOWEST_EXPONENT)
    twos = np.rint(exponent * _LOG2_E)
    rest = exponent - twos * _LN_2
    series = np.float32(1 / 120) * rest + np.float32(1 / 24)
    series = series * rest + np.float32(1 / 6)
    series = series * rest + _HALF
    series = series * rest + _ONE
    series = series * rest + _ONE
    power_of_two = np.int32((np.int32(twos) + 127) << 23).view(np.float32)
    return np.float32(series * power_of_two)
