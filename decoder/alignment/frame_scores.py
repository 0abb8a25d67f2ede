"""What the alignment search needs from an engine: an HMM for each word, and the frames' scores under its states.

A score is a log likelihood ratio against a garbage model, which stands for any sound at all. So the right words gain,
the wrong ones lose, and speech that the script lacks scores zero.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.alignment.calibration import Calibration
from relisten.lm.arrays import Doubles, Floats, Longs

# Some of an engine's labels, which are senones or letters. It scores a frame as the best of them does.
LabelSet = frozenset[int]


class State(NamedTuple):
    """A state of a left-to-right HMM. Its first frame is scored by `entry`, and any further ones by `stay`."""

    entry: LabelSet
    stay: LabelSet


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """The settings of both searches for one kind of scores. Costs are in the units of the scores."""

    # The anchor search takes every so many frames, and merges so many states into one.
    anchor_stride: int = 1
    # What it adds to each score, and what it pays to take up the script at another place or time.
    anchor_bonus: float = 0.0
    jump_cost: float
    # What the Viterbi search pays for a pause, for a stretch of garbage, and for each end of a run of skipped words.
    pause_cost: float = 0.0
    garbage_cost: float
    skip_cost: float


class FrameScores(ABC):
    """One recording as an engine hears it. `starts_s` and `ends_s` have the times of its frames."""

    settings: SearchSettings
    calibration: Calibration
    pause_label: int
    starts_s: Doubles
    ends_s: Doubles

    @abstractmethod
    def can_model(self, word: str) -> bool:
        """Whether there is an HMM for a spoken word. The search is given no others."""

    @abstractmethod
    def word_models(self, before: str | None, word: str, after: str | None) -> list[list[State]]:
        """Return an HMM for each pronunciation of a word between its neighbours, the usual one first."""

    @abstractmethod
    def label_scores(self, frames: range, labels: Longs) -> Floats:
        """Return labels x frames."""

    def models_at(self, words: Sequence[str], index: int) -> list[list[State]]:
        """Return the HMMs of one word of a script."""
        before = words[index - 1] if index else None
        after = words[index + 1] if index + 1 < len(words) else None
        return self.word_models(before, words[index], after)


class Emissions:
    """Scores frames under a list of label sets. `columns` says which column of the result each set has."""

    def __init__(self, scores: FrameScores, label_sets: Sequence[LabelSet]) -> None:
        self._scores = scores
        distinct = {labels: column for column, labels in enumerate(dict.fromkeys(label_sets))}
        self.columns = np.array([distinct[labels] for labels in label_sets], np.uint32)
        self._labels, self._members = np.unique(np.fromiter(chain(*distinct), np.int64), return_inverse=True)
        self._set_starts = np.cumsum([0, *map(len, distinct)])

    def __call__(self, frames: range) -> Floats:
        """Return frames x distinct label sets."""
        label_scores = np.ascontiguousarray(self._scores.label_scores(frames, self._labels), np.float32)
        return np.ascontiguousarray(_best_of_sets(label_scores, self._members, self._set_starts).T)


@kernel(fastmath=True)
def _best_of_sets(label_scores: Floats, members: Longs, set_starts: Longs) -> Floats:
    """Return sets x frames. `members` has the sets' rows of `label_scores`, one set after another."""
    best = np.empty((len(set_starts) - 1, label_scores.shape[1]), np.float32)
    for index in range(len(best)):
        row = best[index]
        for member in range(set_starts[index], set_starts[index + 1]):
            scores = label_scores[members[member]]
            is_first = member == set_starts[index]
            for frame in range(len(row)):
                row[frame] = scores[frame] if is_first else max(row[frame], scores[frame])
    return best
