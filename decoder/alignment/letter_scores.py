"""Frame scores from the timed words of any recogniser, such as Whisper, so that the script is matched by spelling.

Each recognised letter becomes a frame, and is followed by a spare one, which a letter that the recogniser missed may
take. Matching letters rather than words forgives a misspelled name, and a compound that is written as two words.
"""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relisten.decoder.alignment.calibration import LETTER_CALIBRATION
from relisten.decoder.alignment.frame_scores import FrameScores, LabelSet, SearchSettings, State
from relisten.decoder.alignment.script import spoken_forms
from relisten.decoder.output.transcript import Word
from relisten.lexicon.pronunciation.dictionary import without_accents
from relisten.lm.arrays import Floats, Longs

# A letter's label is its code point. These are the spare frame within a word, and the one at its end.
_SPARE = -1
_SPACE = -2
_MATCH_SCORE = 1.0
_MISMATCH_SCORE = -1.0


class LetterScores(FrameScores):
    """A word has a state for each letter. It shares the time of the recognised word whose letters it takes."""

    settings = SearchSettings(anchor_bonus=-0.25, jump_cost=12, garbage_cost=6, skip_cost=4)
    calibration = LETTER_CALIBRATION
    pause_label = -3

    def __init__(self, recognised: Sequence[Word], language: str) -> None:
        labels: list[int] = []
        letter_spans: list[tuple[float, float]] = []
        for word, spoken in zip(recognised, spoken_forms([word.text for word in recognised], language), strict=True):
            spellings = list(filter(None, map(_letters_of, spoken)))
            for spelling in spellings:
                labels += [label for letter in spelling for label in (letter, _SPARE)]
                labels[-1] = _SPACE
            edges_s = np.linspace(word.start, word.end, sum(map(len, spellings)) + 1)
            letter_spans += pairwise(edges_s)
        self._labels = np.array(labels, np.int64)
        letter_starts_s, letter_ends_s = np.reshape(letter_spans, (-1, 2)).T
        # A spare frame takes no time: a word that starts in it starts with the next letter.
        self.starts_s = np.append(letter_starts_s.repeat(2), letter_ends_s[-1:])[1:]
        self.ends_s = letter_ends_s.repeat(2)

    def can_model(self, word: str) -> bool:
        return bool(_letters_of(word))

    def word_models(self, before: str | None, word: str, after: str | None) -> list[list[State]]:
        return [[State(LabelSet([letter]), LabelSet([letter, _SPARE])) for letter in _letters_of(word)]]

    def label_scores(self, frames: range, labels: Longs) -> Floats:
        heard = self._labels[frames]
        scores = np.where(labels[:, None] == heard, _MATCH_SCORE, _MISMATCH_SCORE).astype(np.float32)
        scores[np.ix_(labels == _SPARE, heard == _SPARE)] = 0
        scores[np.ix_(labels == self.pause_label, heard < 0)] = 0
        return scores


def _letters_of(word: str) -> list[int]:
    """Return the code points of a spoken word's letters, without accents, which recognisers often get wrong."""
    return [ord(sign) for sign in without_accents(word) if not unicodedata.category(sign).startswith("P")]
