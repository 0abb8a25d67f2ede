"""Replace scores by indexes into a short list of values."""

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.ngram.trie import NEVER
from relisten.lm.workspace import blocks, in_turn

# Scores are first rounded to a grid that is finer than any list of codes.
_CELLS = 1 << 16
_CELLS_PER_NAT = 256
_ZERO_CELL = 1 - int(NEVER * _CELLS_PER_NAT)


class Quantiser:
    """At most 2^`bits` `codes`, spaced by the cube root of the values' density, which minimises the squared error."""

    def __init__(self, values: Floats, bits: int) -> None:
        counts, sums = np.zeros((2, _CELLS))
        for rows in in_turn(blocks(len(values))):
            cells = _cells(values[rows])
            counts += np.bincount(cells, minlength=_CELLS)
            sums += np.bincount(cells, values[rows], _CELLS)
        used = np.flatnonzero(counts)
        groups = np.arange(len(used))
        if len(used) > 1 << bits:
            gaps = np.diff(used, prepend=used[0])
            reach = np.cumsum(np.cbrt(counts[used] * gaps**2))
            groups = np.unique(np.floor(reach / reach[-1] * ((1 << bits) - 0.5)), return_inverse=True)[1]
        self.codes = (np.bincount(groups, sums[used]) / np.bincount(groups, counts[used])).astype(np.float32)
        self._code_of_cell = np.zeros(_CELLS, np.int32)
        self._code_of_cell[used] = groups

    def encode(self, values: Floats) -> Ints:
        return self._code_of_cell.take(_cells(values))


def _cells(values: Floats) -> Ints:
    cells: Ints = (np.rint(values * _CELLS_PER_NAT).astype(np.int32) + _ZERO_CELL).clip(0, _CELLS - 1)
    return cells
