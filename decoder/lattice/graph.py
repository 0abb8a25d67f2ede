"""The word lattice: what every first pass produces and pass 2 consumes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.decoder.lattice.weights import Weights
from relisten.lexicon.pronunciation.dictionary import base_word
from relisten.lm.arrays import Ints, Longs

Scores = NDArray[np.float64]

# The word on an arc of silence or noise.
PAUSE = -1
# How long a word is taken to last where no times are given.
SECONDS_A_WORD = 0.4
# Sums of scores and times up to this stay exact enough.
_LARGEST = 1e12


@dataclass(frozen=True)
class Lattice:
    """An immutable acyclic graph with words on its arcs.

    Paths run from node 0 to the last node, and every node is on one. Arcs are sorted by `target`, and `source` is
    always lower. `times` is per node, in seconds; `word` indexes `words`; both scores are natural logs, unweighted.
    """

    words: tuple[str, ...]
    times: Scores
    source: Ints
    target: Ints
    word: Ints
    acoustic: Scores
    language: Scores

    def __post_init__(self) -> None:
        for field in fields(self)[1:]:
            getattr(self, field.name).flags.writeable = False

    @classmethod
    def from_arcs(
        cls,
        words: Sequence[str],
        times: ArrayLike,
        *,
        source: ArrayLike,
        target: ArrayLike,
        word: ArrayLike,
        acoustic: ArrayLike,
        start: int,
        end: int,
        language: ArrayLike = 0.0,
    ) -> "Lattice":
        """Check, trim and sort a graph whose nodes and arcs come in any order. Times that are all NaN are made up."""
        times = np.array(times, np.float64)
        acoustic = np.array(acoustic, np.float64)
        source, target, word = (np.array(ids, np.int64) for ids in (source, target, word))
        if not len(source) == len(target) == len(word) == len(acoustic):
            raise ValueError("the arc arrays differ in length")
        nodes = np.concatenate((source, target, [start, end]))
        if nodes.min() < 0 or nodes.max() >= len(times):
            raise InputError("an arc leads to a node that does not exist")
        language = np.broadcast_to(np.asarray(language, np.float64), acoustic.shape)
        if np.any((word < PAUSE) | (word >= len(words))) or not (abs(acoustic) + abs(language) < _LARGEST).all():
            raise InputError("an arc has no valid word or score")
        by_source = np.argsort(source, kind="stable")
        first_arc = np.searchsorted(source[by_source], np.arange(len(times) + 1))
        depth, acyclic = _depths(first_arc, target[by_source], start, end)
        if not acyclic:
            raise InputError("the lattice has a cycle")
        if depth[end] < 0:
            raise InputError("no path leads from the first node to the last")
        if np.isnan(times).all():
            times = (depth * SECONDS_A_WORD).round(2).astype(np.float64)
        if not (abs(times) < _LARGEST).all():
            raise InputError("a node has no valid time")
        order = np.argsort(depth, kind="stable")[np.count_nonzero(depth < 0) :]
        number = np.full(len(times), -1, np.int32)
        number[order] = np.arange(len(order))
        source = number[source]
        target = number[target]
        arcs = np.flatnonzero((source >= 0) & (target >= 0))
        arcs = arcs[np.argsort(target[arcs], kind="stable")]
        labels = word[arcs].astype(np.int32)
        return cls(tuple(words), times[order], source[arcs], target[arcs], labels, acoustic[arcs], language[arcs])

    @classmethod
    def silent(cls) -> "Lattice":
        """Of no words and no length."""
        return cls.from_arcs([], [0, 0], source=[0], target=[1], word=[PAUSE], acoustic=[0], start=0, end=1)

    def scores(self, weights: Weights) -> Scores:
        """Each arc's weighted score."""
        return self.acoustic + np.where(self.word == PAUSE, 0.0, weights.word) + weights.language * self.language

    def incoming(self) -> NDArray[np.int64]:
        """The arcs into node `n` are `incoming[n]` up to `incoming[n + 1]`."""
        return np.searchsorted(self.target, np.arange(len(self.times) + 1, dtype=np.int32))


def labelled(labels: Iterable[str], is_pause: Callable[[str], bool]) -> tuple[list[str], Longs]:
    """The distinct words among a file's `labels`, and each label's index in them, or PAUSE."""
    labels = list(labels)
    words: dict[str, int] = {}
    ids = {
        label: PAUSE if is_pause(label) else words.setdefault(base_word(label), len(words))
        for label in dict.fromkeys(labels)
    }
    return list(words), np.fromiter(map(ids.__getitem__, labels), np.int64, len(labels))


@kernel()
def _depths(
    first_arc: NDArray[np.int64], target: NDArray[np.int64], start: int, end: int
) -> tuple[NDArray[np.int64], bool]:
    """The most arcs from `start` to each node, -1 off all paths to `end`; and whether the graph is acyclic."""
    nodes = len(first_arc) - 1
    waiting = np.zeros(nodes, np.int64)
    for node in target:
        waiting[node] += 1
    order = np.empty(nodes, np.int64)
    ready = 0
    for node in range(nodes):
        if waiting[node] == 0:
            order[ready] = node
            ready += 1
    depth = np.full(nodes, -1, np.int64)
    depth[start] = 0
    for done in range(nodes):
        if done == ready:
            return depth, False
        node = order[done]
        for arc in range(first_arc[node], first_arc[node + 1]):
            if depth[node] >= 0:
                depth[target[arc]] = max(depth[target[arc]], depth[node] + 1)
            waiting[target[arc]] -= 1
            if waiting[target[arc]] == 0:
                order[ready] = target[arc]
                ready += 1
    for node in order[::-1]:
        alive = node == end
        for arc in range(first_arc[node], first_arc[node + 1]):
            alive |= depth[target[arc]] >= 0
        if not alive:
            depth[node] = -1
    return depth, True
