"""The best paths through a lattice by its own scores."""

import heapq

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Hypothesis, Word
from relisten.lm.arrays import Ints


def best_paths(lattice: Lattice, weights: Weights, count: int = 1) -> list[Hypothesis]:
    """The `count` best distinct word sequences, best first, each with the times of its best alignment."""
    if count < 1:
        raise ValueError("ask for at least one path")
    scores = lattice.scores(weights)
    forward, best = _viterbi(lattice.source, lattice.target, scores, len(lattice.times))
    paths = [best]
    if count > 1:
        arcs, bounds = _distinct(
            lattice.incoming(), lattice.source.astype(np.int64), lattice.word, scores, forward, count
        )
        found = np.split(arcs, bounds)[:-1]
        # The Viterbi path leads even when scores tie, so that asking for more never changes the first.
        spelling = _spelling(lattice, best)
        paths += [path for path in found if _spelling(lattice, path) != spelling][: count - 1]
    return [Hypothesis(_words(lattice, path), float(scores[path].sum())) for path in paths]


def best_text(lattice: Lattice, weights: Weights) -> str:
    """That of the best path, sooner."""
    path = _viterbi(lattice.source, lattice.target, lattice.scores(weights), len(lattice.times))[1]
    return " ".join(lattice.words[word] for word in _spelling(lattice, path))


def _spelling(lattice: Lattice, path: NDArray[np.int64]) -> list[int]:
    return [word for word in lattice.word[path].tolist() if word != PAUSE]


def _words(lattice: Lattice, path: NDArray[np.int64]) -> tuple[Word, ...]:
    arcs = path[lattice.word[path] != PAUSE]
    starts = lattice.times[lattice.source[arcs]].tolist()
    ends = lattice.times[lattice.target[arcs]].tolist()
    return tuple(map(Word, [lattice.words[word] for word in lattice.word[arcs]], starts, ends))


@kernel()
def _viterbi(source: Ints, target: Ints, scores: Scores, nodes: int) -> tuple[Scores, NDArray[np.int64]]:
    """The best score from the start to each node, and the arcs of the best path."""
    forward = np.full(nodes, -np.inf)
    forward[0] = 0.0
    came_by = np.full(nodes, -1, np.int64)
    for arc in range(len(source)):
        if came_by[target[arc]] < 0 or forward[source[arc]] + scores[arc] > forward[target[arc]]:
            forward[target[arc]] = forward[source[arc]] + scores[arc]
            came_by[target[arc]] = arc
    path = np.empty(nodes, np.int64)
    node = nodes - 1
    first = nodes
    while node > 0:
        first -= 1
        path[first] = came_by[node]
        node = source[came_by[node]]
    return forward, path[first:]


@kernel()
def _distinct(
    incoming: NDArray[np.int64], source: NDArray[np.int64], word: Ints, scores: Scores, forward: Scores, count: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """A* from the last node, with `forward` as its exact estimate. Returns all paths' arcs, and where each ends.

    A node is expanded once per distinct word sequence after it, told by a 64-bit hash, and at most `count` times.
    """
    last = len(forward) - 1
    steps = [(last, -1, -1, 0, 0.0)]  # node, the arc that leaves it, the next step, hash and score from here on
    queue = [(-forward[last], 0)]
    seen = {(-1, 0)}
    expansions = np.zeros(len(forward), np.int64)
    arcs = [0][:0]
    ends = [0][:0]
    while queue and len(ends) < count:
        step = heapq.heappop(queue)[1]
        node, _, _, digest, behind = steps[step]
        if expansions[node] == count or (node, digest) in seen:
            continue
        seen.add((node, digest))
        expansions[node] += 1
        if node == 0:
            while step > 0:
                arcs.append(steps[step][1])
                step = steps[step][2]
            ends.append(len(arcs))
        for arc in range(incoming[node], incoming[node + 1]):
            longer = digest if word[arc] == PAUSE else ((digest ^ (digest >> 29)) + word[arc] + 1) * 0x5851F42D4C957F2D
            steps.append((source[arc], arc, step, longer, behind + scores[arc]))
            heapq.heappush(queue, (-(forward[source[arc]] + behind + scores[arc]), len(steps) - 1))
    return np.array(arcs), np.array(ends)
