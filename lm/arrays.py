"""Short names for the array types of this package."""

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]


def runs(first: Longs, lengths: Longs | Ints) -> Longs:
    """From each `first`, so many numbers in a row."""
    numbers: Longs = np.repeat(first - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    return numbers
