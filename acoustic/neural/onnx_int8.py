"""Int8 matrix products in an ONNX graph, with a scale for each row of activations and each output.

ONNX Runtime's own dynamic quantisation has one scale for all rows, so a few outlying rows cost all the others their
precision. In Whisper's encoder that makes the divergence from float32 about ten times as large.
"""

from typing import NamedTuple

import numpy as np

from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_graph import RUNTIME_DOMAIN, GraphWriter

_LOWEST_GELU = -0.17
_GELU_ZERO_POINT = 24
_SMALLEST_PEAK = np.array(1e-12, np.float32)


class QuantisedRows(NamedTuple):
    """Activations as bytes. Each stands for (byte - zero point) / (255 - zero point) times its row's peak."""

    levels: str
    peaks: str
    zero_point: int


def quantise_rows(graph: GraphWriter, rows: str) -> QuantisedRows:
    """Quantise activations of either sign."""
    highest = graph.node("ReduceMax", rows, axes=[-1])
    lowest = graph.node("ReduceMin", rows, axes=[-1])
    return _quantised(graph, rows, graph.node("Max", highest, graph.node("Neg", lowest), _SMALLEST_PEAK), 128)


def quantise_gelu_rows(graph: GraphWriter, rows: str) -> QuantisedRows:
    """Quantise the output of GELU, which is never far below zero and so leaves most levels to positive values."""
    smallest_peak = np.array(-_LOWEST_GELU * (255 - _GELU_ZERO_POINT) / _GELU_ZERO_POINT, np.float32)
    peaks = graph.node("Max", graph.node("ReduceMax", rows, axes=[-1]), smallest_peak)
    return _quantised(graph, rows, peaks, _GELU_ZERO_POINT)


def int8_product(graph: GraphWriter, rows: QuantisedRows, weight: Floats) -> str:
    """`rows @ weight.T` as float32."""
    scales = np.maximum(np.abs(weight).max(axis=1), _SMALLEST_PEAK) / np.float32(127)
    product = graph.node(
        "MatMulIntegerToFloat",
        rows.levels,
        np.rint(weight.T / scales).astype(np.int8),
        _step(rows.zero_point),
        scales,
        np.array(rows.zero_point, np.uint8),
        np.array(0, np.int8),
        domain=RUNTIME_DOMAIN,
    )
    return graph.node("Mul", product, rows.peaks)


def _quantised(graph: GraphWriter, rows: str, peaks: str, zero_point: int) -> QuantisedRows:
    scaled = graph.node("Mul", rows, graph.node("Reciprocal", peaks))
    levels = graph.node("QuantizeLinear", scaled, _step(zero_point), np.array(zero_point, np.uint8))
    return QuantisedRows(levels, peaks, zero_point)


def _step(zero_point: int) -> Floats:
    return np.array(1 / (255 - zero_point), np.float32)
