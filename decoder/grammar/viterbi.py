"""The Viterbi beam search for the best path through a `SearchGraph`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.grammar.graph import JUNCTION, OTHER_SPEECH_COLUMN, PAUSE_COLUMN, SearchGraph

# In natural logs. The beam narrows while more than so many states are in it, which bounds time and memory.
_BEAM = 120.0
_MOST_ACTIVE_STATES = 8_000
_BEAM_STEP = 0.9
_NARROWEST_BEAM = 0.01
_UNREACHED = -1e30
_FORBIDDEN = -1e4


class BestPath(NamedTuple):
    """The best path that ends outside a command: the state and the acoustic score at each frame.

    `is_unfinished` says that a path which ends in a pause inside a command is better still.
    """

    states: NDArray[np.int32]
    scores: NDArray[np.float32]
    is_unfinished: bool


def best_path(graph: SearchGraph, scores: NDArray[np.float32]) -> BestPath:
    """Search `scores`, which are natural logs, as frames x columns."""
    states, best_last_state = _search(
        scores, graph.columns, graph.offsets, graph.targets, graph.weights, graph.outer_count
    )
    is_unfinished = best_last_state >= graph.outer_count and graph.columns[best_last_state] == PAUSE_COLUMN
    return BestPath(states, scores[np.arange(len(states)), graph.columns[states]], bool(is_unfinished))


def forced_path(graph: SearchGraph, scores: NDArray[np.float32]) -> BestPath:
    """Search as `best_path` does, but explain every frame by the grammar's words or by a pause."""
    without_other_speech = scores.copy()
    without_other_speech[:, OTHER_SPEECH_COLUMN] = _FORBIDDEN
    return best_path(graph, without_other_speech)


@kernel(nogil=True)
def _search(
    scores: NDArray[np.float32],
    columns: NDArray[np.int32],
    offsets: NDArray[np.int32],
    targets: NDArray[np.int32],
    weights: NDArray[np.float32],
    outer_count: int,
) -> tuple[NDArray[np.int32], int]:
    """Return the states of the best path that ends outside a command, and the last state of the best of all.

    A token is a state that is active at a frame. One more step follows the last frame, in which a command can end.
    States outside commands are never pruned, so there is always a path.
    """
    frame_count = len(scores)
    state_count = len(columns)
    # For the frame at hand: each state's best score and the token that it comes from, and the states that have one.
    reach = np.full(state_count, _UNREACHED)
    origin = np.empty(state_count, np.int32)
    reached = np.empty(state_count, np.int32)
    # For the tokens of all frames: the state, and the token before. Only the latest tokens have scores.
    tokens = np.empty((1024, 2), np.int32)
    token_scores = np.zeros(state_count)
    tokens[0, 0] = outer_count - 1
    first_token = 0
    token_count = 1
    for frame in range(frame_count + 1):
        count = 0
        for token in range(first_token, token_count):
            score = token_scores[token - first_token]
            count = _spread(tokens[token, 0], score, token, offsets, targets, weights, reach, origin, reached, count)
        for index in range(count):
            state = reached[index]
            if columns[state] == JUNCTION:
                count = _spread(
                    state, reach[state], origin[state], offsets, targets, weights, reach, origin, reached, count
                )
                reach[state] = _UNREACHED
        best = _UNREACHED
        for state in reached[:count]:
            if columns[state] != JUNCTION and frame < frame_count:
                reach[state] += scores[frame, columns[state]]
            best = max(best, reach[state])
        floor = _pruning_floor(reach, reached[:count], best)
        if token_count + count > len(tokens):
            tokens = _enlarged(tokens, token_count, 2 * (token_count + count))
        first_token = token_count
        for state in reached[:count]:
            if reach[state] > floor or state < outer_count:
                tokens[token_count, 0] = state
                tokens[token_count, 1] = origin[state]
                token_scores[token_count - first_token] = reach[state]
                token_count += 1
            reach[state] = _UNREACHED
    return _trace_back(tokens[:token_count], token_scores, first_token, outer_count, frame_count)


@kernel(inline="always")
def _spread(
    state: int,
    score: float,
    token: int,
    offsets: NDArray[np.int32],
    targets: NDArray[np.int32],
    weights: NDArray[np.float32],
    reach: NDArray[np.float64],
    origin: NDArray[np.int32],
    reached: NDArray[np.int32],
    count: int,
) -> int:
    """Follow a state's transitions, and return the new `count` of states in `reached`."""
    for transition in range(offsets[state], offsets[state + 1]):
        target = targets[transition]
        if reach[target] == _UNREACHED:
            reached[count] = target
            count += 1
        if score + weights[transition] > reach[target]:
            reach[target] = score + weights[transition]
            origin[target] = token
    return count


@kernel()
def _pruning_floor(reach: NDArray[np.float64], reached: NDArray[np.int32], best: float) -> float:
    beam = _BEAM
    active = len(reached)
    while active > _MOST_ACTIVE_STATES and beam > _NARROWEST_BEAM:
        beam *= _BEAM_STEP
        active = 0
        for state in reached:
            active += reach[state] > best - beam
    return best - beam


@kernel()
def _enlarged(tokens: NDArray[np.int32], count: int, capacity: int) -> NDArray[np.int32]:
    larger = np.empty((capacity, 2), np.int32)
    for token in range(count):
        larger[token, 0] = tokens[token, 0]
        larger[token, 1] = tokens[token, 1]
    return larger


@kernel()
def _trace_back(
    tokens: NDArray[np.int32], last_scores: NDArray[np.float64], first_last: int, outer_count: int, frame_count: int
) -> tuple[NDArray[np.int32], int]:
    """The tokens from `first_last` on are those of the step after the last frame, and have `last_scores`."""
    best_outer = -1
    best_of_all = 0
    for index in range(len(tokens) - first_last):
        is_outer = tokens[first_last + index, 0] < outer_count
        if is_outer and (best_outer < 0 or last_scores[index] > last_scores[best_outer]):
            best_outer = index
        if last_scores[index] > last_scores[best_of_all]:
            best_of_all = index
    if last_scores[best_of_all] <= last_scores[best_outer]:
        best_of_all = best_outer
    states = np.empty(frame_count, np.int32)
    token = first_last + best_outer
    for frame in range(frame_count - 1, -1, -1):
        token = tokens[token, 1]
        states[frame] = tokens[token, 0]
    return states, tokens[tokens[first_last + best_of_all, 1], 0]
