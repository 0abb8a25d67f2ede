"""How far a transcript departs from the sounds of Whisper's unbiased one, word by word.

A near sound, such as another tone, counts by its edit distance. A word that is far off counts several times as much.
Otherwise a run of very predictable words could pay its way in place of what was said.
"""

from collections.abc import Sequence
from typing import NamedTuple

from relisten.decoder.first_pass.whisper.terms.sound_alikes import SoundAlignment
from relisten.decoder.first_pass.whisper.terms.vocabulary import word_sound_keys
from relisten.lm.arrays import Floats

# Each of a word's edits beyond so many counts this many times more.
_NEAR_DISTANCE = 1.0
_FAR_FACTOR = 3.0


class Progress(NamedTuple):
    """Where some words have got to: the alignment's `column`, its least `distance`, and their summed `departure`."""

    column: Floats
    distance: float
    departure: float


class Departure:
    """Measures other transcripts against the `unbiased` written words."""

    def __init__(self, unbiased: Sequence[str], language: str) -> None:
        self._language = language
        self._alignment = SoundAlignment("".join(word_sound_keys(unbiased, language)))
        self.start = Progress(self._alignment.first_column, 0.0, 0.0)

    def after_word(self, progress: Progress, word: str) -> Progress:
        """The progress with one more written word."""
        (key,) = word_sound_keys([word], self._language)
        column = self._alignment.advance(progress.column, key)
        distance = float(column.min())
        return Progress(column, distance, progress.departure + _departure(distance - progress.distance))


def final_departure(progress: Progress) -> float:
    """The departure of a transcript that ends here, and so leaves out the rest of the unbiased one."""
    return progress.departure + _departure(float(progress.column[-1]) - progress.distance)


def _departure(distance: float) -> float:
    return distance + _FAR_FACTOR * max(distance - _NEAR_DISTANCE, 0.0)
