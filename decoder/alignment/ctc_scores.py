"""Frame scores from a CTC network whose labels are letters, for CTC forced alignment."""

from collections.abc import Iterable

import numpy as np

from relisten.acoustic.neural.segmenting import SpeechWindow
from relisten.decoder.alignment.calibration import CTC_CALIBRATION
from relisten.decoder.alignment.frame_scores import FrameScores, LabelSet, SearchSettings, State
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.lexicon.pronunciation.dictionary import without_accents
from relisten.lm.arrays import Floats, Longs

# The garbage model takes the best label of each frame, and pays this if that is a letter.
_GARBAGE_LETTER_COST = 2.5
_LOWEST_SCORE = -5.0
# A network marks a letter with a short spike. Its sound starts about this much sooner, and ends this much later.
_LEAD_S = 0.04
_TAIL_S = 0.02


class CtcScores(FrameScores):
    """A word has a state for each letter, which blanks may prolong. Every label that is no letter counts as a blank.

    `windows` has each window of speech with its log probabilities, as frames x labels.
    """

    settings = SearchSettings(anchor_bonus=-0.1, jump_cost=40, garbage_cost=25, skip_cost=18)
    calibration = CTC_CALIBRATION
    pause_label = 0

    def __init__(self, windows: Iterable[tuple[SpeechWindow, Floats]], labels: Labels, frame_s: float) -> None:
        letters = sorted({"", *labels.letters})
        self._label_of_letter = {letter: label for label, letter in enumerate(letters)}
        columns_by_label = [np.flatnonzero(np.array(labels.letters) == letter) for letter in letters]
        scores = [np.zeros((len(letters), 0), np.float16)]
        starts_s = [np.zeros(0)]
        for window, log_probabilities in windows:
            merged = np.array([log_probabilities[:, columns].max(axis=1) for columns in columns_by_label])
            garbage = np.maximum(merged[self.pause_label], merged.max(axis=0) - _GARBAGE_LETTER_COST)
            scores.append(np.maximum(merged - garbage, _LOWEST_SCORE).astype(np.float16))
            starts_s.append(np.array([window.recording_time(frame * frame_s) for frame in range(merged.shape[1])]))
        self._scores = np.concatenate(scores, axis=1)
        self.starts_s = np.concatenate(starts_s) - _LEAD_S
        self.ends_s = np.concatenate(starts_s) + frame_s + _TAIL_S

    def can_model(self, word: str) -> bool:
        return bool(self._spelling(word))

    def word_models(self, before: str | None, word: str, after: str | None) -> list[list[State]]:
        """The blanks after the last letter are left to the pause."""
        *first_letters, last_letter = (LabelSet([label]) for label in self._spelling(word))
        states = [State(letter, letter | {self.pause_label}) for letter in first_letters]
        return [[*states, State(last_letter, last_letter)]]

    def label_scores(self, frames: range, labels: Longs) -> Floats:
        return self._scores[:, frames][labels].astype(np.float32)

    def _spelling(self, word: str) -> list[int]:
        """Return a word's labels. A letter that the network lacks loses its accent, or else is left out."""
        known = self._label_of_letter
        plain = "".join(letter if letter in known else without_accents(letter) for letter in word)
        return [known[letter] for letter in plain if letter in known]
