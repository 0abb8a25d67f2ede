"""Sphinx-3 parameter files: a header, some sizes, the number of values, and the values as float32."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relisten.lm.arrays import Doubles

_HEADER_END = b"endhdr\n"
_BYTE_ORDER = 0x11223344


def write_array(path: Path, values: Doubles, sizes: Sequence[int] | None = None) -> None:
    head = np.array([_BYTE_ORDER, *(sizes or values.shape), values.size], "<u4")
    path.write_bytes(b"s3\nversion 1.0\n" + _HEADER_END + head.tobytes() + values.astype("<f4").tobytes())


def write_gaussians(path: Path, values: Doubles) -> None:
    """Means or variances, as codebooks x streams x codewords x dimensions."""
    codebooks, streams, codewords, width = values.shape
    write_array(path, values, (codebooks, streams, codewords, *[width] * streams))


def read_gaussians(path: Path) -> Doubles:
    """The file is trusted: it is PocketSphinx's own, or sphinxtrain has just written it."""
    data = path.read_bytes().partition(_HEADER_END)[2]
    _, codebooks, streams, codewords, width = np.frombuffer(data, "<u4", 5).tolist()
    values = np.frombuffer(data, "<f4", codebooks * streams * codewords * width, 4 * (5 + streams))
    return values.reshape(codebooks, streams, codewords, width).astype(np.float64)
