"""Confusion networks, and the words with the fewest expected errors (minimum Bayes risk).

All paths are aligned with one word sequence at once, by an edit distance that is averaged over the arcs into each
node. That gives each place in the sequence, and each gap, a distribution over words. Taking the likeliest everywhere
gives a sequence of no higher risk, and so on until nothing changes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.lm.arrays import Ints

_MOST_ROUNDS = 10
# Makes a word outside the sequence take a gap rather than no place at all.
_TIE_BREAK = 1e-5
_MATCH = 0
_EXTRA = 1
_SKIP = 2


@dataclass(frozen=True)
class ConfusionNetwork:
    """Places by columns. `columns` holds the lattice's id of each column's word; the first is PAUSE, for no word.

    `chosen` is the column of each place in the sequence that was aligned. The other arrays hold the posterior, and the
    means of the arcs' times and acoustic scores.
    """

    columns: Ints
    chosen: NDArray[np.int64]
    posterior: Scores
    start: Scores
    end: Scores
    acoustic: Scores

    def word_cells(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The index of the sequence's own words."""
        return np.arange(1, len(self.chosen), 2), self.chosen[1::2]


def align_to_words(lattice: Lattice, posteriors: Scores, words: Ints) -> ConfusionNetwork:
    """The network around `words`, which are ids in the lattice. Odd places hold them, and even ones the gaps."""
    columns = np.unique(np.concatenate(([PAUSE], lattice.word, words))).astype(np.int32)
    chosen = np.zeros(2 * len(words) + 1, np.int64)
    chosen[1::2] = np.searchsorted(columns, words)
    weights = posteriors + 1e-300
    shares = weights / np.bincount(lattice.target, weights)[lattice.target]
    times = lattice.times[lattice.source], lattice.times[lattice.target]
    values = np.stack((np.ones(len(shares)), *times, lattice.acoustic), axis=1)
    sums = _align(lattice.source, lattice.target, np.searchsorted(columns, lattice.word), shares, values, chosen)
    sums = np.pad(sums, ((0, 0), (0, len(columns) - sums.shape[1]), (0, 0)))
    posterior, *totals = sums.transpose(2, 0, 1)
    return ConfusionNetwork(columns, chosen, posterior, *(total / np.maximum(posterior, 1e-300) for total in totals))


def mbr_network(lattice: Lattice, posteriors: Scores, words: Ints) -> ConfusionNetwork:
    """Starts from `words`, which should be the best path's."""
    for _ in range(_MOST_ROUNDS):
        network = align_to_words(lattice, posteriors, words)
        better = network.columns[network.posterior.argmax(axis=1)]
        if np.array_equal(better := better[better != PAUSE], words):
            break
        words = better
    return network


@kernel()
def _align(
    source: Ints, target: Ints, column: NDArray[np.int64], shares: Scores, values: Scores, chosen: NDArray[np.int64]
) -> Scores:
    """Places x columns x values: the arcs' `values`, each weighted by the probability that the arc takes that place.

    shares: each arc's probability among those into its target. Column 0 is no word; only its first value counts.
    """
    places = len(chosen)
    nodes = target[-1] + 1
    distance = np.zeros((nodes, places + 1))
    row = np.empty(places + 1)
    for place in range(places):
        distance[0, place + 1] = distance[0, place] + (chosen[place] != 0)
    moves = np.empty((len(source), places + 1), np.uint8)
    for arc in range(len(source)):
        before = distance[source[arc]]
        extra = (column[arc] != 0) * (1 + _TIE_BREAK)
        row[0] = before[0] + extra
        moves[arc, 0] = _EXTRA
        for q in range(1, places + 1):
            row[q] = before[q - 1] + (column[arc] != chosen[q - 1])
            moves[arc, q] = _MATCH
            if before[q] + extra < row[q]:
                row[q] = before[q] + extra
                moves[arc, q] = _EXTRA
            if row[q - 1] + (chosen[q - 1] != 0) < row[q]:
                row[q] = row[q - 1] + (chosen[q - 1] != 0)
                moves[arc, q] = _SKIP
        for q in range(places + 1):
            distance[target[arc], q] += shares[arc] * row[q]

    sums = np.zeros((places, column.max() + 1, values.shape[1]))
    flow = np.zeros((nodes, places + 1))
    flow[-1, -1] = 1.0
    for arc in range(len(source) - 1, -1, -1):
        carried = 0.0
        for q in range(places, -1, -1):
            mass = carried + shares[arc] * flow[target[arc], q]
            carried = 0.0
            if mass == 0:
                continue
            if moves[arc, q] == _MATCH:
                flow[source[arc], q - 1] += mass
                for k in range(values.shape[1]):
                    sums[q - 1, column[arc], k] += mass * values[arc, k]
            elif moves[arc, q] == _EXTRA:
                flow[source[arc], q] += mass
            else:
                carried = mass
                sums[q - 1, 0, 0] += mass
    for q in range(places, 0, -1):
        flow[0, q - 1] += flow[0, q]
        sums[q - 1, 0, 0] += flow[0, q]
    return sums
