"""Quantises scores: replaces each by an index into a short codebook."""

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.ngram.trie import NEVER
from relisten.lm.workspace import blocks, releasing_pages

# Scores are first rounded to the cells of a grid that is finer than any codebook.
_CELLS = 1 << 16
_CELLS_PER_NAT = 256
_ZERO_CELL = 1 - int(NEVER * _CELLS_PER_NAT)


class Quantiser:
    """A scalar quantiser fitted to `values`, whose codebook `codes` has at most 2^`bits` entries.

    The density of the codes follows the cube root of the values' density, which minimises the squared error. Each code
    is the mean of the values that it stands for.
    """

    def __init__(self, values: Floats, bits: int) -> None:
        counts = np.zeros(_CELLS)
        sums = np.zeros(_CELLS)
        for rows in releasing_pages(blocks(len(values))):
            cells = _grid_cells(values[rows])
            counts += np.bincount(cells, minlength=_CELLS)
            sums += np.bincount(cells, values[rows], _CELLS)
        used_cells = np.flatnonzero(counts)
        max_codes = 1 << bits
        indexes = np.arange(len(used_cells))
        if len(used_cells) > max_codes:
            gaps = np.diff(used_cells, prepend=used_cells[0])
            companded = np.cumsum(np.cbrt(counts[used_cells] * gaps**2))
            bins = np.floor(companded / companded[-1] * (max_codes - 0.5))
            indexes = np.unique(bins, return_inverse=True)[1]
        means = np.bincount(indexes, sums[used_cells]) / np.bincount(indexes, counts[used_cells])
        self.codes = means.astype(np.float32)
        self._index_of_cell = np.zeros(_CELLS, np.int32)
        self._index_of_cell[used_cells] = indexes

    def encode(self, values: Floats) -> Ints:
        """Return the index in `codes` of each value. They must be among the values that were fitted."""
        return self._index_of_cell.take(_grid_cells(values))


def _grid_cells(values: Floats) -> Ints:
    cells: Ints = (np.rint(values * _CELLS_PER_NAT).astype(np.int32) + _ZERO_CELL).clip(0, _CELLS - 1)
    return cells
