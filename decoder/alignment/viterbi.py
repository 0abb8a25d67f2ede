"""The Viterbi search of one window: some frames against some words, with pauses, garbage and skipped words.

Between two words lies a node. A path may loop at a node through a pause or through garbage, and may skip from it to
any later node. Garbage and skips cost less between sentences.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.alignment.frame_scores import Emissions, FrameScores, LabelSet, State
from relisten.lm.arrays import Floats, Ints

# What a frame belongs to, if not to a word.
PAUSE = -1
GARBAGE = -2

_COST_FACTOR_BETWEEN_SENTENCES = 0.6
_NO_NODE = -1
# The state of a path that has not yet taken a frame.
_START = -1
_IMPOSSIBLE = -1e30


class WindowWord(NamedTuple):
    """A word's HMMs. With none, it stands for words that must be skipped."""

    models: list[list[State]]
    starts_sentence: bool


class FramePath(NamedTuple):
    """For each frame, the index of its word in the window or `PAUSE` or `GARBAGE`, and its score."""

    owners: Ints
    scores: Floats


class _Graph(NamedTuple):
    """The states of a window, in flat arrays. A state that has no entry node is entered from the state before it."""

    entry_nodes: Ints
    exit_nodes: Ints
    entry_costs: Floats
    entry_columns: NDArray[np.uint32]
    stay_columns: NDArray[np.uint32]
    # For each node, the cost of starting or ending a skip there.
    skip_costs: Floats


def best_path(
    scores: FrameScores, frames: range, words: Sequence[WindowWord], *, starts_in_garbage: bool, is_last: bool
) -> FramePath:
    """Align frames with words. The path of the last window skips to the last node, and any other ends anywhere."""
    settings = scores.settings
    pause = LabelSet([scores.pause_label])
    states: list[State] = []
    # Each state's owner, entry node, exit node and entry cost.
    rows: list[tuple[int, int, int, float]] = []
    skip_costs = []
    for node, word in enumerate([*words, WindowWord([], starts_sentence=True)]):
        factor = _COST_FACTOR_BETWEEN_SENTENCES if word.starts_sentence else 1
        skip_costs.append(factor * settings.skip_cost)
        states += [State(pause, pause)] * 2  # garbage is given its own column below
        rows.append((GARBAGE, node, node, factor * settings.garbage_cost))
        rows.append((PAUSE, node, node, settings.pause_cost))
        for model in word.models:
            states += model
            last = len(model) - 1
            rows += [
                (node, _NO_NODE if at else node, node + 1 if at == last else _NO_NODE, 0) for at in range(last + 1)
            ]
    table = np.array(rows).T
    owners, entry_nodes, exit_nodes = np.ascontiguousarray(table[:3], np.int32)

    emissions = Emissions(scores, [labels for state in states for labels in state])
    frame_scores = np.pad(emissions(frames), ((0, 0), (0, 1)))  # garbage scores zero
    entry_columns, stay_columns = emissions.columns.reshape(-1, 2).T.copy()
    entry_columns[owners == GARBAGE] = stay_columns[owners == GARBAGE] = frame_scores.shape[1] - 1
    entry_costs = table[3].astype(np.float32)
    graph = _Graph(entry_nodes, exit_nodes, entry_costs, entry_columns, stay_columns, np.array(skip_costs, np.float32))

    path = _search(graph, frame_scores, starts_in_garbage, is_last)
    columns = np.where(np.diff(path, prepend=_START) != 0, entry_columns[path], stay_columns[path])
    return FramePath(owners[path], frame_scores[np.arange(len(path)), columns])


@kernel()
def _search(graph: _Graph, frame_scores: Floats, starts_in_garbage: bool, is_last: bool) -> Ints:
    """Return the state of each frame on the best path. `frame_scores` is frames x columns."""
    entry_nodes, _, entry_costs, entry_columns, stay_columns, skip_costs = graph
    scores = np.full(len(entry_nodes), _IMPOSSIBLE, np.float32)
    if starts_in_garbage:
        scores[0] = 0
    node_scores = np.full(len(skip_costs), _IMPOSSIBLE, np.float32)
    node_scores[0] = 0
    node_states = np.full(len(skip_costs), _START, np.int32)
    _skip_words(skip_costs, node_scores, node_states)
    previous_states = np.empty((len(frame_scores), len(scores)), np.int32)
    for frame in range(len(frame_scores)):
        # Backwards, so that the state before still has the last frame's score.
        for state in range(len(scores) - 1, -1, -1):
            node = entry_nodes[state]
            source = state - 1 if node == _NO_NODE else node_states[node]
            entered = scores[state - 1] if node == _NO_NODE else node_scores[node] - entry_costs[state]
            entered += frame_scores[frame, entry_columns[state]]
            stayed = scores[state] + frame_scores[frame, stay_columns[state]]
            scores[state] = max(entered, stayed)
            previous_states[frame, state] = source if entered > stayed else state
        _reach_nodes(graph.exit_nodes, scores, node_scores, node_states)
        _skip_words(skip_costs, node_scores, node_states)

    path = np.empty(len(frame_scores), np.int32)
    state = node_states[-1] if is_last else int(np.argmax(scores))
    for frame in range(len(path) - 1, -1, -1):
        path[frame] = state
        state = previous_states[frame, state]
    return path


@kernel()
def _reach_nodes(exit_nodes: Ints, scores: Floats, node_scores: Floats, node_states: Ints) -> None:
    """Give each node the best of the states that lead to it."""
    node_scores[:] = _IMPOSSIBLE
    for state in range(len(scores)):
        node = exit_nodes[state]
        if node != _NO_NODE and scores[state] > node_scores[node]:
            node_scores[node] = scores[state]
            node_states[node] = state


@kernel()
def _skip_words(skip_costs: Floats, node_scores: Floats, node_states: Ints) -> None:
    """Let each node take over the path of an earlier one, where that is better."""
    skipping_score = _IMPOSSIBLE
    skipping_state = _START
    for node in range(len(node_scores)):
        if skipping_score - skip_costs[node] > node_scores[node]:
            node_scores[node] = skipping_score - skip_costs[node]
            node_states[node] = skipping_state
        elif node_scores[node] - skip_costs[node] > skipping_score:
            skipping_score = node_scores[node] - skip_costs[node]
            skipping_state = node_states[node]
