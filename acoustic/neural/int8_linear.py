"""A linear layer with int8 weights and float32 activations."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.neural.int8_product import (
    GROUP_COLUMNS,
    PANEL_COLUMNS,
    PANELS_PER_GROUP,
    Floats,
    multiply,
    padded,
    quantise,
)

# Handing work to another thread takes about as long as this many multiply-adds.
_MULTIPLY_ADDS_WORTH_A_THREAD = 4_000_000
# With fewer rows, reading the weights takes as long as multiplying this many would.
_MEMORY_BOUND_ROWS = 3


class Int8Linear(NamedTuple):
    """A weight matrix in the layout of `int8_product`, with a scale and a bias for each output."""

    panels: NDArray[np.int8]
    scales: Floats
    biases: Floats

    @classmethod
    def quantised(cls, weight: Floats, bias: Floats) -> "Int8Linear":
        """Pack `weight`, which is outputs x inputs as checkpoints store it. Outputs are padded with zeros."""
        outputs, inputs = weight.shape
        panels = np.zeros((padded(outputs) // PANEL_COLUMNS, inputs, PANEL_COLUMNS), np.int8)
        scales = np.zeros(padded(outputs), np.float32)
        quantise(np.ascontiguousarray(weight.T), panels, scales)
        return cls(panels, scales, np.pad(bias, (0, len(scales) - outputs)))

    def one_output(self, row: Floats, output: int) -> float:
        """One output for one row (1 x inputs). It equals, bit for bit, that of the whole product."""
        group, column = divmod(output, GROUP_COLUMNS)
        panels = self.panels[group * PANELS_PER_GROUP : (group + 1) * PANELS_PER_GROUP]
        columns = slice(group * GROUP_COLUMNS, (group + 1) * GROUP_COLUMNS)
        outputs = np.empty((1, GROUP_COLUMNS), np.float32)
        multiply(row, panels, self.scales[columns], self.biases[columns], outputs, 0, PANELS_PER_GROUP)
        return float(outputs[0, column])


class Multiplier:
    """Applies linear layers, and shares the columns of a large product between threads."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None

    def __call__(self, layer: Int8Linear, inputs: Floats) -> Floats:
        """The outputs (rows x padded outputs) for C-contiguous `inputs` (rows x inputs)."""
        outputs = np.empty((len(inputs), len(layer.scales)), np.float32)
        if self._pool is None:
            multiply(inputs, *layer, outputs, 0, len(layer.panels))
            return outputs
        multiply_adds = max(len(inputs), _MEMORY_BOUND_ROWS) * layer.panels.size
        parts = max(1, min(self._threads, multiply_adds // _MULTIPLY_ADDS_WORTH_A_THREAD))
        groups = len(layer.panels) // PANELS_PER_GROUP
        own, *others = pairwise(groups * part // parts * PANELS_PER_GROUP for part in range(parts + 1))
        pending = [self._pool.submit(multiply, inputs, *layer, outputs, *panels) for panels in others]
        multiply(inputs, *layer, outputs, *own)
        for future in pending:
            future.result()
        return outputs
