"""The graph that the search walks: a grammar's words as states of an acoustic model, amid pauses and other speech.

    other speech ──► pause ──► a command ──► pause ──► ...

A pause has a least length, so a command is found only where it stands alone. An engine adds the states of the words.
"""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.decoder.grammar.automaton import Grammar

# The last two columns of a matrix of frame scores.
PAUSE_COLUMN = -2
OTHER_SPEECH_COLUMN = -1
# In place of a column: a state that only joins others, and takes no frame. It never leads to another junction.
JUNCTION = -3
NO_ARC = -1
_SHORTEST_PAUSE_S = 0.3
# What a second of pause costs inside a command. So a command that may end at a pause does end there.
_INNER_PAUSE_COST_PER_S = 1.0
_MOST_STATES = 3_000_000


@dataclass(frozen=True)
class SearchGraph:
    """States and their transitions. The first `outer_count` states lie outside commands, and the last of them starts.

    Attributes:
        columns: For each state, its column in the frame scores, or `JUNCTION`.
        arcs: For each state, the index of the grammar's arc whose word it is part of, or `NO_ARC`.
        begins_word: For each state, whether it is a word's first.
        offsets: For each state and one more, where its transitions start in `targets` and `weights`.
    """

    grammar: Grammar
    outer_count: int
    columns: NDArray[np.int32]
    arcs: NDArray[np.int32]
    begins_word: NDArray[np.bool_]
    offsets: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[np.float32]


class GraphBuilder:
    """Collects states and transitions. Commands are to be linked from `before_command`, and to `after_command`."""

    def __init__(self, grammar: Grammar, frame_s: float) -> None:
        self._grammar = grammar
        self._frame_s = frame_s
        self._columns = array("i")
        self._arcs = array("i")
        self._first_states = array("i")
        self._sources = array("i")
        self._targets = array("i")
        self._weights = array("f")
        other_speech = self.add_state(OTHER_SPEECH_COLUMN)
        self.after_command, self.before_command = self.add_chain([PAUSE_COLUMN] * round(_SHORTEST_PAUSE_S / frame_s))
        self.link(other_speech, self.after_command)
        self.link(self.before_command, other_speech)

    def add_state(self, column: int, arc: int = NO_ARC, stay_weight: float = 0.0) -> int:
        """Add a state. Unless it is a junction, it lasts one frame or more."""
        state = len(self._columns)
        if state >= _MOST_STATES:
            raise InputError(f"{self._grammar.name}: is too large to search; simplify it, or use `build`")
        self._columns.append(column)
        self._arcs.append(arc)
        if column != JUNCTION:
            self.link(state, state, stay_weight)
        return state

    def add_inner_pause(self) -> int:
        """Add a state for a pause between two words of a command."""
        return self.add_state(PAUSE_COLUMN, stay_weight=-_INNER_PAUSE_COST_PER_S * self._frame_s)

    def add_chain(self, columns: Sequence[int], arc: int = NO_ARC, after: Iterable[int] = ()) -> tuple[int, int]:
        """Add states in a row, which any state of `after` leads to. Returns the first and the last."""
        first = len(self._columns)
        for column in columns:
            state = self.add_state(column, arc)
            for source in after:
                self.link(source, state)
            after = (state,)
        return first, len(self._columns) - 1

    def begin_word(self, state: int) -> None:
        """Mark a state as the first of its word."""
        self._first_states.append(state)

    def link(self, source: int, target: int, weight: float = 0.0) -> None:
        """Add a transition, whose weight is a natural log."""
        self._sources.append(source)
        self._targets.append(target)
        self._weights.append(weight)

    def finish(self) -> SearchGraph:
        """Return the graph."""
        state_count = len(self._columns)
        sources = np.array(self._sources, np.int32)
        order = np.argsort(sources, kind="stable")
        begins_word = np.zeros(state_count, np.bool_)
        begins_word[np.array(self._first_states, np.int32)] = True
        return SearchGraph(
            grammar=self._grammar,
            outer_count=self.before_command + 1,
            columns=np.array(self._columns, np.int32),
            arcs=np.array(self._arcs, np.int32),
            begins_word=begins_word,
            offsets=np.searchsorted(sources[order], np.arange(state_count + 1)).astype(np.int32),
            targets=np.array(self._targets, np.int32)[order],
            weights=np.array(self._weights, np.float32)[order],
        )
