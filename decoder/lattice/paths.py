"""The best path (Viterbi) and the n-best paths (A*) through a lattice, by the scores on its arcs."""

import heapq
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.transcript import Hypothesis, Word
from relisten.lm.arrays import Ints, Longs

_NONE = -1
_HASH_MULTIPLIER = 0x5851F42D4C957F2D


class _Suffix(NamedTuple):
    """A partial path of the A* search, from some node to the last one."""

    node: int  # where it starts
    arc: int  # its first arc
    rest: int  # the index of the suffix that follows that arc
    words_hash: int  # a 64-bit hash of its words
    score: float


def best_paths(lattice: Lattice, weights: Weights, count: int = 1) -> list[Hypothesis]:
    """Return the `count` best distinct word sequences, best first, each with the times of its best alignment."""
    if count < 1:
        raise ValueError("ask for at least one path")
    scores = lattice.scores(weights)
    forward, best_path = _viterbi(lattice.source, lattice.target, scores, len(lattice.times))
    paths = [best_path]
    if count > 1:
        source = lattice.source.astype(np.int64)
        arcs, path_ends = _nbest_arcs(lattice.incoming(), source, lattice.word, scores, forward, count)
        nbest = np.split(arcs, path_ends)[:-1]
        # The Viterbi path leads even when scores tie, so that asking for more never changes the first.
        best_word_ids = _word_ids(lattice, best_path)
        others = [path for path in nbest if _word_ids(lattice, path) != best_word_ids]
        paths += others[: count - 1]
    return [Hypothesis(_timed_words(lattice, path), float(scores[path].sum())) for path in paths]


def best_text(lattice: Lattice, weights: Weights) -> str:
    """Return the text of the best path. It is faster than `best_paths`, as it makes no timed words."""
    _, path = _viterbi(lattice.source, lattice.target, lattice.scores(weights), len(lattice.times))
    return " ".join(lattice.words[word] for word in _word_ids(lattice, path))


def _word_ids(lattice: Lattice, path: Longs) -> list[int]:
    return [word for word in lattice.word[path].tolist() if word != PAUSE]


def _timed_words(lattice: Lattice, path: Longs) -> tuple[Word, ...]:
    arcs = path[lattice.word[path] != PAUSE]
    texts = [lattice.words[word] for word in lattice.word[arcs]]
    starts_s = lattice.times[lattice.source[arcs]].tolist()
    ends_s = lattice.times[lattice.target[arcs]].tolist()
    return tuple(map(Word, texts, starts_s, ends_s))


@kernel()
def _viterbi(source: Ints, target: Ints, scores: Scores, node_count: int) -> tuple[Scores, Longs]:
    """Return the best score from the start to each node, and the arcs of the best path. The arrays are per arc."""
    forward = np.full(node_count, -np.inf)
    forward[0] = 0.0
    best_arc_into = np.full(node_count, _NONE, np.int64)
    for arc in range(len(source)):
        score = forward[source[arc]] + scores[arc]
        if best_arc_into[target[arc]] == _NONE or score > forward[target[arc]]:
            forward[target[arc]] = score
            best_arc_into[target[arc]] = arc
    path = np.empty(node_count, np.int64)  # filled from its end
    first = node_count
    node = node_count - 1
    while node > 0:
        first -= 1
        path[first] = best_arc_into[node]
        node = source[best_arc_into[node]]
    return forward, path[first:]


@kernel()
def _nbest_arcs(
    incoming: Longs, source: Longs, word: Ints, scores: Scores, forward: Scores, count: int
) -> tuple[Longs, Longs]:
    """Find the `count` best paths with distinct words, by A* from the last node with `forward` as the exact heuristic.

    incoming: (nodes + 1,) offsets into the arcs. source, word, scores: (arcs,). forward: (nodes,) from `_viterbi`.
    A node is expanded once for each distinct word sequence after it, and at most `count` times. Returns the arcs of
    all the paths in a row, and the offset at which each path ends.
    """
    last_node = len(forward) - 1
    suffixes = [_Suffix(node=last_node, arc=_NONE, rest=_NONE, words_hash=0, score=0.0)]
    queue = [(-forward[last_node], 0)]  # the cost of the best whole path with a suffix, and that suffix's index
    expansion_count = np.zeros(len(forward), np.int64)
    # numba infers a container's type from its first item.
    expanded = {(_NONE, 0)}
    arcs = [0][:0]
    path_ends = [0][:0]
    while queue and len(path_ends) < count:
        _, index = heapq.heappop(queue)
        suffix = suffixes[index]
        if expansion_count[suffix.node] == count or (suffix.node, suffix.words_hash) in expanded:
            continue
        expanded.add((suffix.node, suffix.words_hash))
        expansion_count[suffix.node] += 1
        if suffix.node == 0:
            rest = suffix
            while rest.arc != _NONE:
                arcs.append(rest.arc)
                rest = suffixes[rest.rest]
            path_ends.append(len(arcs))
        for arc in range(incoming[suffix.node], incoming[suffix.node + 1]):
            words_hash = suffix.words_hash
            if word[arc] != PAUSE:
                words_hash = ((words_hash ^ (words_hash >> 29)) + word[arc] + 1) * _HASH_MULTIPLIER
            score = suffix.score + scores[arc]
            suffixes.append(_Suffix(node=source[arc], arc=arc, rest=index, words_hash=words_hash, score=score))
            path_score = forward[source[arc]] + suffix.score + scores[arc]
            heapq.heappush(queue, (-path_score, len(suffixes) - 1))
    return np.array(arcs), np.array(path_ends)
