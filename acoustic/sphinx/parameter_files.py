"""Reads and writes Sphinx-3 parameter files: a header, some sizes, the number of values, and the values as float32."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relisten.lm.arrays import Doubles

_HEADER_END = b"endhdr\n"
_HEADER = b"s3\nversion 1.0\n" + _HEADER_END
_BYTE_ORDER_MARK = 0x11223344


def write_array(path: Path, values: Doubles, sizes: Sequence[int] | None = None) -> None:
    """Write a parameter file. The `sizes` that it states are by default the array's shape."""
    integers = np.array([_BYTE_ORDER_MARK, *(sizes or values.shape), values.size], "<u4")
    path.write_bytes(_HEADER + integers.tobytes() + values.astype("<f4").tobytes())


def write_gaussians(path: Path, values: Doubles) -> None:
    """Write means or variances, given as codebooks x streams x codewords x dimensions."""
    codebooks, streams, codewords, dimensions = values.shape
    dimensions_by_stream = [dimensions] * streams
    write_array(path, values, (codebooks, streams, codewords, *dimensions_by_stream))


def read_gaussians(path: Path) -> Doubles:
    """Read means or variances. The file is trusted: it is PocketSphinx's own, or sphinxtrain has just written it."""
    data = path.read_bytes().partition(_HEADER_END)[2]
    _, codebooks, streams, codewords, dimensions = np.frombuffer(data, "<u4", count=5).tolist()
    # Before the values come the byte-order mark, three sizes, each stream's dimensions, and the number of values.
    offset = 4 * (5 + streams)
    values = np.frombuffer(data, "<f4", count=codebooks * streams * codewords * dimensions, offset=offset)
    return values.reshape(codebooks, streams, codewords, dimensions).astype(np.float64)
