"""How probable each arc of a lattice is, given the audio."""

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import Lattice, Scores
from relisten.lm.arrays import Ints


def arc_posteriors(lattice: Lattice, scores: Scores) -> Scores:
    """By forward-backward. A path's probability is in proportion to the exponential of its arcs' `scores`."""
    return forward_backward(lattice.source, lattice.target, scores, len(lattice.times))


def pruned(lattice: Lattice, posteriors: Scores, least: float) -> tuple[Lattice, NDArray[np.int64]]:
    """Without the arcs below `least`, except those that keep the rest connected; and which arcs are left."""
    kept, needed = _likely(lattice.incoming(), lattice.source, posteriors, least)
    number = np.cumsum(needed, dtype=np.int32) - 1
    arcs = (lattice.word[kept], lattice.acoustic[kept], lattice.language[kept])
    smaller = Lattice(
        lattice.words, lattice.times[needed], number[lattice.source[kept]], number[lattice.target[kept]], *arcs
    )
    return smaller, np.flatnonzero(kept)


@kernel()
def forward_backward(source: Ints, target: Ints, scores: Scores, nodes: int) -> Scores:
    """All arcs into a node must come before any that leaves it."""
    forward = np.full(nodes, -np.inf)
    backward = np.full(nodes, -np.inf)
    forward[0] = backward[-1] = 0.0
    for arc in range(len(source)):
        forward[target[arc]] = np.logaddexp(forward[target[arc]], forward[source[arc]] + scores[arc])
    posteriors = np.empty(len(source))
    for arc in range(len(source) - 1, -1, -1):
        onwards = scores[arc] + backward[target[arc]]
        backward[source[arc]] = np.logaddexp(backward[source[arc]], onwards)
        posteriors[arc] = np.exp(forward[source[arc]] + onwards - forward[-1])
    return posteriors


@kernel()
def _likely(
    incoming: NDArray[np.int64], source: Ints, posteriors: Scores, least: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which arcs and nodes stay. A node that stays keeps its likeliest way in."""
    kept = np.zeros(len(source), np.bool_)
    needed = np.zeros(len(incoming) - 1, np.bool_)
    needed[-1] = True
    for node in range(len(needed) - 1, 0, -1):
        if needed[node]:
            bar = min(least, posteriors[incoming[node] : incoming[node + 1]].max())
            for arc in range(incoming[node], incoming[node + 1]):
                if posteriors[arc] >= bar:
                    kept[arc] = needed[source[arc]] = True
    return kept, needed
