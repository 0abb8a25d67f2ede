"""What an engine must give, for commands to be found with its acoustic model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.audio import Samples
from relisten.decoder.grammar.automaton import Grammar
from relisten.decoder.grammar.calibration import Calibration
from relisten.decoder.grammar.graph import SearchGraph

Scores = NDArray[np.float32]

# Other speech scores so many tolerances below the free path at each frame, or no command could ever beat it.
_OTHER_SPEECH_HANDICAP = 1.7


@dataclass(frozen=True)
class FrameScores:
    """The acoustic scores of some audio, in natural logs. Each array has a row for each frame.

    Attributes:
        scores: A column for each state of the acoustic model, then one for a pause and one for other speech.
        free: The scores along the best path with no grammar, in which any sound may follow any other.
    """

    scores: Scores
    free: Scores

    @classmethod
    def of(cls, states: Scores, *, pause: Scores, free: Scores, tolerance: float) -> "FrameScores":
        """Add the last two columns to the scores of the `states`."""
        return cls(np.column_stack((states, pause, free - np.float32(_OTHER_SPEECH_HANDICAP * tolerance))), free)


class CommandScorer(ABC):
    """An engine's acoustic model, as the search for commands uses it."""

    # The time from one frame to the next.
    frame_s: float
    # How far below the free path a right command may score at a frame, in natural logs.
    tolerance: float
    calibration: Calibration

    @abstractmethod
    def graph(self, grammar: Grammar) -> SearchGraph:
        """Turn a grammar's words into states. Raises `InputError` for a word that the model cannot recognise."""

    @abstractmethod
    def score(self, samples: Samples) -> FrameScores | None:
        """Score a stretch of speech. None if it is too short or faint to hold any."""
