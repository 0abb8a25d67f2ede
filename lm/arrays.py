"""Short names for the numpy array types of this package, and index ranges over such arrays."""

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]


def concatenated_ranges(first: Longs, lengths: Longs | Ints) -> Longs:
    """Return `range(first[i], first[i] + lengths[i])` for every `i`, concatenated into one array."""
    offsets = first - np.cumsum(lengths) + lengths
    numbers: Longs = np.repeat(offsets, lengths) + np.arange(lengths.sum())
    return numbers
