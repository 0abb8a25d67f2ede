"""Confusion networks, and minimum Bayes risk (MBR) decoding: finding the words with the fewest expected errors.

All of a lattice's paths are aligned with one hypothesis at once, by an edit distance that is averaged over the arcs
into each node. That gives a bin, which is a distribution over words, for each word of the hypothesis and for each gap
around its words. The likeliest entries of all bins form a hypothesis of no higher risk. MBR decoding repeats this
until nothing changes.
"""

from dataclasses import dataclass

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.lm.arrays import Bytes, Ints, Longs

_MAX_ITERATIONS = 10
# A word that takes no bin costs a little over one error, so that it takes a gap's bin where it can.
_INSERTION_COST = 1 + 1e-5
# Keeps divisions by a posterior finite.
_TINY_POSTERIOR = 1e-300
# The column that stands for no word (epsilon).
_NO_WORD = 0
# The edit operations: the arc takes a bin, the arc takes none, or the path passes a bin with no arc.
_TAKE_BIN = 0
_INSERT_ARC = 1
_SKIP_BIN = 2
# The statistic that is 1 for every arc, so that its weighted sum is the posterior.
_POSTERIOR = 0


@dataclass(frozen=True)
class ConfusionNetwork:
    """A lattice as a sequence of bins of competing words.

    Odd bins belong to the words of the hypothesis that was aligned, and even ones to the gaps around them. The
    matrices have a row for each bin and a column for each word. Their means are weighted by the arcs' posteriors.
    """

    columns: Ints  # per column: its word's id in the lattice; the first is PAUSE, for no word
    chosen: Longs  # per bin: the column of the hypothesis
    posterior: Scores  # the probability of the word in the bin
    start: Scores  # the mean start of its arcs, in seconds
    end: Scores  # their mean end
    acoustic: Scores  # their mean acoustic score

    def word_cells(self) -> tuple[Longs, Longs]:
        """Return the bins and columns of the hypothesis's own words, as an index into the matrices."""
        return np.arange(1, len(self.chosen), 2), self.chosen[1::2]


def align_to_words(lattice: Lattice, posteriors: Scores, words: Ints) -> ConfusionNetwork:
    """Build the confusion network around a hypothesis, given each arc's posterior. `words` are ids in the lattice."""
    columns = np.unique(np.concatenate(([PAUSE], lattice.word, words))).astype(np.int32)
    chosen = np.full(2 * len(words) + 1, _NO_WORD, np.int64)
    chosen[1::2] = np.searchsorted(columns, words)
    arc_columns = np.searchsorted(columns, lattice.word)
    positive = posteriors + _TINY_POSTERIOR
    arc_weights = positive / np.bincount(lattice.target, positive)[lattice.target]
    statistics = np.column_stack(
        (np.ones(len(arc_weights)), lattice.times[lattice.source], lattice.times[lattice.target], lattice.acoustic)
    )

    edits = _best_edits(lattice.source, lattice.target, arc_columns, arc_weights, chosen)
    sums = _sum_by_bin(lattice.source, lattice.target, arc_columns, arc_weights, edits, statistics)
    sums = np.pad(sums, ((0, 0), (0, len(columns) - sums.shape[1]), (0, 0)))
    posterior, start_sum, end_sum, acoustic_sum = sums.transpose(2, 0, 1)
    divisor = np.maximum(posterior, _TINY_POSTERIOR)
    return ConfusionNetwork(
        columns=columns,
        chosen=chosen,
        posterior=posterior,
        start=start_sum / divisor,
        end=end_sum / divisor,
        acoustic=acoustic_sum / divisor,
    )


def mbr_network(lattice: Lattice, posteriors: Scores, words: Ints) -> ConfusionNetwork:
    """Build the confusion network around the MBR hypothesis. The search starts from `words`, ideally the best path."""
    for _ in range(_MAX_ITERATIONS):
        network = align_to_words(lattice, posteriors, words)
        likeliest = network.columns[network.posterior.argmax(axis=1)]
        consensus = likeliest[likeliest != PAUSE]
        if np.array_equal(consensus, words):
            break
        words = consensus
    return network


@kernel()
def _best_edits(source: Ints, target: Ints, column: Longs, arc_weights: Scores, chosen: Longs) -> Bytes:
    """The forward pass: compute the expected edit distance from each node to each prefix of the bins.

    source, target, column: (arcs,). arc_weights: (arcs,) each arc's probability among those into its target.
    chosen: (bins,). Returns (arcs, bins + 1): the last edit operation of the arc's best alignment with each prefix.
    """
    bin_count = len(chosen)
    node_count = target[-1] + 1
    node_distance = np.zeros((node_count, bin_count + 1))
    for prefix in range(bin_count):
        node_distance[0, prefix + 1] = node_distance[0, prefix] + _mismatch_cost(chosen[prefix], _NO_WORD)
    distance = np.empty(bin_count + 1)
    edits = np.empty((len(source), bin_count + 1), np.uint8)
    for arc in range(len(source)):
        before = node_distance[source[arc]]
        insertion_cost = 0.0 if column[arc] == _NO_WORD else _INSERTION_COST
        distance[0] = before[0] + insertion_cost
        edits[arc, 0] = _INSERT_ARC
        for prefix in range(1, bin_count + 1):
            distance[prefix] = before[prefix - 1] + _mismatch_cost(chosen[prefix - 1], column[arc])
            edits[arc, prefix] = _TAKE_BIN
            by_insertion = before[prefix] + insertion_cost
            if by_insertion < distance[prefix]:
                distance[prefix] = by_insertion
                edits[arc, prefix] = _INSERT_ARC
            by_skipping = distance[prefix - 1] + _mismatch_cost(chosen[prefix - 1], _NO_WORD)
            if by_skipping < distance[prefix]:
                distance[prefix] = by_skipping
                edits[arc, prefix] = _SKIP_BIN
        for prefix in range(bin_count + 1):
            node_distance[target[arc], prefix] += arc_weights[arc] * distance[prefix]
    return edits


@kernel()
def _mismatch_cost(column: int, other_column: int) -> float:
    return 0.0 if column == other_column else 1.0


@kernel()
def _sum_by_bin(
    source: Ints, target: Ints, column: Longs, arc_weights: Scores, edits: Bytes, statistics: Scores
) -> Scores:
    """The backward pass: send the probability mass back along the `edits`, and add up what falls in each bin.

    statistics: (arcs, statistics). The rest is as for `_best_edits`. Returns (bins, columns, statistics): the arcs'
    statistics, each weighted by the probability that the arc takes that bin. For _NO_WORD only the posterior is valid.
    """
    bin_count = edits.shape[1] - 1
    node_count = target[-1] + 1
    sums = np.zeros((bin_count, column.max() + 1, statistics.shape[1]))
    node_mass = np.zeros((node_count, bin_count + 1))
    node_mass[-1, -1] = 1.0
    for arc in range(len(source) - 1, -1, -1):
        skipped_mass = 0.0
        for prefix in range(bin_count, -1, -1):
            mass = skipped_mass + arc_weights[arc] * node_mass[target[arc], prefix]
            skipped_mass = 0.0
            if mass == 0:
                continue
            if edits[arc, prefix] == _TAKE_BIN:
                node_mass[source[arc], prefix - 1] += mass
                for statistic in range(statistics.shape[1]):
                    sums[prefix - 1, column[arc], statistic] += mass * statistics[arc, statistic]
            elif edits[arc, prefix] == _INSERT_ARC:
                node_mass[source[arc], prefix] += mass
            else:
                skipped_mass = mass
                sums[prefix - 1, _NO_WORD, _POSTERIOR] += mass
    for prefix in range(bin_count, 0, -1):  # the bins that are skipped before a path's first arc
        node_mass[0, prefix - 1] += node_mass[0, prefix]
        sums[prefix - 1, _NO_WORD, _POSTERIOR] += node_mass[0, prefix]
    return sums
