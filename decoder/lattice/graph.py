"""The word lattice: what every first pass produces and pass 2 consumes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.decoder.lattice.weights import Weights
from relisten.lexicon.pronunciation.dictionary import base_word
from relisten.lm.arrays import Ints, Longs

Scores = NDArray[np.float64]

# The word id on an arc of silence or noise. As an index it picks the last item, so a lookup array by word id can
# have one more item at its end, for pauses.
PAUSE = -1
# How long a word is taken to last where no times are given.
ASSUMED_WORD_S = 0.4
# Sums of scores and times up to this magnitude stay exact enough.
_MAX_MAGNITUDE = 1e12
# The depth, and the new number, of a node that is on no path from the start to the end.
_OFF_PATH = -1


@dataclass(frozen=True)
class Lattice:
    """An immutable acyclic graph with words on its arcs, stored as flat arrays in topological order.

    Paths run from node 0 to the last node, and every node is on one. Arcs are sorted by `target`, and an arc's
    `source` is always lower than its `target`. Both scores are natural logs, unweighted.
    """

    words: tuple[str, ...]  # the text of each word id
    times: Scores  # per node, in seconds
    source: Ints  # per arc: the node that it leaves
    target: Ints  # per arc: the node that it enters
    word: Ints  # per arc: an index into `words`, or PAUSE
    acoustic: Scores  # per arc: the acoustic score
    language: Scores  # per arc: the LM score

    def __post_init__(self) -> None:
        for array in (self.times, self.source, self.target, self.word, self.acoustic, self.language):
            array.flags.writeable = False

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
        """Build a lattice from nodes and arcs that come in any order: check them, drop dead ends, and sort them.

        `start` and `end` are nodes. If all `times` are NaN, they are made up from each node's distance from the start.
        """
        lattice, _ = cls.from_arcs_with_order(
            words,
            times,
            source=source,
            target=target,
            word=word,
            acoustic=acoustic,
            start=start,
            end=end,
            language=language,
        )
        return lattice

    @classmethod
    def from_arcs_with_order(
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
    ) -> tuple["Lattice", Longs]:
        """Build a lattice as `from_arcs` does, and also return the index that each of its arcs had in the input."""
        times = np.array(times, np.float64)
        acoustic = np.array(acoustic, np.float64)
        source = np.array(source, np.int64)
        target = np.array(target, np.int64)
        word = np.array(word, np.int64)
        if not len(source) == len(target) == len(word) == len(acoustic):
            raise ValueError("the arc arrays differ in length")
        named_nodes = np.concatenate((source, target, [start, end]))
        if named_nodes.min() < 0 or named_nodes.max() >= len(times):
            raise InputError("an arc leads to a node that does not exist")
        language = np.broadcast_to(np.asarray(language, np.float64), acoustic.shape)
        has_valid_word = (word >= PAUSE) & (word < len(words))
        has_valid_scores = abs(acoustic) + abs(language) < _MAX_MAGNITUDE
        if not (has_valid_word & has_valid_scores).all():
            raise InputError("an arc has no valid word or score")

        depth = _node_depths(source, target, node_count=len(times), start=start, end=end)
        if np.isnan(times).all():
            times = (depth * ASSUMED_WORD_S).round(2).astype(np.float64)
        if not (abs(times) < _MAX_MAGNITUDE).all():
            raise InputError("a node has no valid time")

        nodes = np.argsort(depth, kind="stable")[np.count_nonzero(depth == _OFF_PATH) :]
        new_number = np.full(len(times), _OFF_PATH, np.int32)
        new_number[nodes] = np.arange(len(nodes))
        source = new_number[source]
        target = new_number[target]
        arcs = np.flatnonzero((source != _OFF_PATH) & (target != _OFF_PATH))
        arcs = arcs[np.argsort(target[arcs], kind="stable")]
        lattice = cls(
            words=tuple(words),
            times=times[nodes],
            source=source[arcs],
            target=target[arcs],
            word=word[arcs].astype(np.int32),
            acoustic=acoustic[arcs],
            language=language[arcs],
        )
        return lattice, arcs

    @classmethod
    def silent(cls) -> "Lattice":
        """Return the lattice of no speech: a single pause of no length."""
        return cls.from_arcs([], [0, 0], source=[0], target=[1], word=[PAUSE], acoustic=[0], start=0, end=1)

    def scores(self, weights: Weights) -> Scores:
        """Return each arc's total: its acoustic score, the word insertion bonus, and its weighted LM score."""
        return self.acoustic + np.where(self.word == PAUSE, 0.0, weights.word) + weights.language * self.language

    def incoming(self) -> Longs:
        """Return offsets into the arcs: those that enter node `n` are `offsets[n]` up to `offsets[n + 1]`."""
        return np.searchsorted(self.target, np.arange(len(self.times) + 1, dtype=np.int32))


def number_words(labels: Iterable[str], is_pause: Callable[[str], bool]) -> tuple[list[str], Longs]:
    """Number the words among a lattice file's `labels`. Returns the distinct words, and each label's id or PAUSE.

    A pronunciation variant such as `word(2)` gets the id of `word`.
    """
    labels = list(labels)
    id_by_word: dict[str, int] = {}
    id_by_label = {}
    for label in dict.fromkeys(labels):
        if is_pause(label):
            id_by_label[label] = PAUSE
        else:
            id_by_label[label] = id_by_word.setdefault(base_word(label), len(id_by_word))
    return list(id_by_word), np.fromiter(map(id_by_label.__getitem__, labels), np.int64, len(labels))


def _node_depths(source: Longs, target: Longs, *, node_count: int, start: int, end: int) -> Longs:
    """Return each node's depth, as `_longest_distances` defines it. Refuses a graph with a cycle or with no path."""
    by_source = np.argsort(source, kind="stable")
    first_arc = np.searchsorted(source[by_source], np.arange(node_count + 1))
    successors = target[by_source]
    order = _topological_order(first_arc, successors)
    if len(order) < node_count:
        raise InputError("the lattice has a cycle")
    depth = _longest_distances(first_arc, successors, order, start, end)
    if depth[end] == _OFF_PATH:
        raise InputError("no path leads from the first node to the last")
    return depth


@kernel()
def _topological_order(first_arc: Longs, target: Longs) -> Longs:
    """Sort the nodes by Kahn's algorithm. If the graph has a cycle, some are missing from the result.

    first_arc: (nodes + 1,) offsets into the arcs, which are sorted by source. target: (arcs,).
    """
    node_count = len(first_arc) - 1
    in_degree = np.zeros(node_count, np.int64)
    for node in target:
        in_degree[node] += 1
    order = np.empty(node_count, np.int64)
    queued = 0
    for node in range(node_count):
        if in_degree[node] == 0:
            order[queued] = node
            queued += 1
    visited = 0
    while visited < queued:
        node = order[visited]
        visited += 1
        for arc in range(first_arc[node], first_arc[node + 1]):
            in_degree[target[arc]] -= 1
            if in_degree[target[arc]] == 0:
                order[queued] = target[arc]
                queued += 1
    return order[:queued]


@kernel()
def _longest_distances(first_arc: Longs, target: Longs, order: Longs, start: int, end: int) -> Longs:
    """Return the most arcs on any path from `start` to each node, or _OFF_PATH if it is on no path from there to `end`.

    The arrays are the arguments and the result of `_topological_order`.
    """
    depth = np.full(len(order), _OFF_PATH, np.int64)
    depth[start] = 0
    for node in order:
        if depth[node] != _OFF_PATH:
            for arc in range(first_arc[node], first_arc[node + 1]):
                depth[target[arc]] = max(depth[target[arc]], depth[node] + 1)
    for node in order[::-1]:
        reaches_end = node == end
        for arc in range(first_arc[node], first_arc[node + 1]):
            reaches_end |= depth[target[arc]] != _OFF_PATH
        if not reaches_end:
            depth[node] = _OFF_PATH
    return depth
