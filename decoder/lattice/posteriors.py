"""Arc posteriors, which say how probable each arc of a lattice is given the audio, and pruning by them."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import Lattice, Scores
from relisten.lm.arrays import Bools, Ints, Longs


def arc_posteriors(lattice: Lattice, scores: Scores) -> Scores:
    """Return each arc's posterior. A path's probability is in proportion to the exponential of its arcs' `scores`."""
    return forward_backward(lattice.source, lattice.target, scores, len(lattice.times))


def prune_lattice(lattice: Lattice, posteriors: Scores, threshold: float) -> tuple[Lattice, Longs]:
    """Drop the arcs whose posterior is below `threshold`, except those that keep the rest connected.

    Returns the smaller lattice, and the index that each of its arcs has in `lattice`.
    """
    keep_arc, keep_node = _mark_survivors(lattice.incoming(), lattice.source, posteriors, threshold)
    new_number = np.cumsum(keep_node, dtype=np.int32) - 1
    smaller = Lattice(
        words=lattice.words,
        times=lattice.times[keep_node],
        source=new_number[lattice.source[keep_arc]],
        target=new_number[lattice.target[keep_arc]],
        word=lattice.word[keep_arc],
        acoustic=lattice.acoustic[keep_arc],
        language=lattice.language[keep_arc],
    )
    return smaller, np.flatnonzero(keep_arc)


@kernel()
def forward_backward(source: Ints, target: Ints, scores: Scores, node_count: int) -> Scores:
    """Return the posterior of each arc of a graph whose paths run from node 0 to the last node.

    source, target, scores: (arcs,), with scores in natural logs. All arcs into a node must precede any that leaves it.
    """
    forward = np.full(node_count, -np.inf)
    forward[0] = 0.0
    for arc in range(len(source)):
        forward[target[arc]] = np.logaddexp(forward[target[arc]], forward[source[arc]] + scores[arc])
    backward = np.full(node_count, -np.inf)
    backward[-1] = 0.0
    posteriors = np.empty(len(source))
    for arc in range(len(source) - 1, -1, -1):
        to_end = scores[arc] + backward[target[arc]]
        backward[source[arc]] = np.logaddexp(backward[source[arc]], to_end)
        posteriors[arc] = np.exp(forward[source[arc]] + to_end - forward[-1])
    return posteriors


@kernel()
def _mark_survivors(incoming: Longs, source: Ints, posteriors: Scores, threshold: float) -> tuple[Bools, Bools]:
    """Return which arcs and which nodes survive pruning. A node that survives keeps at least its likeliest arc in.

    incoming: (nodes + 1,) offsets into the arcs. source, posteriors: (arcs,).
    """
    keep_arc = np.zeros(len(source), np.bool_)
    keep_node = np.zeros(len(incoming) - 1, np.bool_)
    keep_node[-1] = True
    for node in range(len(keep_node) - 1, 0, -1):
        if keep_node[node]:
            node_threshold = min(threshold, posteriors[incoming[node] : incoming[node + 1]].max())
            for arc in range(incoming[node], incoming[node + 1]):
                if posteriors[arc] >= node_threshold:
                    keep_arc[arc] = True
                    keep_node[source[arc]] = True
    return keep_arc, keep_node
