"""Choosing, among the ways in which parts of a text can be read, those that are nearest to another text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relisten.lm.arrays import Ints

Words = tuple[str, ...]


class Choice(NamedTuple):
    """A part of an utterance, and the normalised words of each way to read it. The usual reading comes first."""

    readings: tuple[Words, ...]
    # Whether it is an optional word of sclite's, which counts as right even if its empty reading is chosen.
    is_optional: bool = False
    # Whether it was written in digits.
    is_number: bool = False


def nearest_readings(choices: Sequence[Choice], other: Sequence[str]) -> list[Words]:
    """Return a reading of each choice, such that together they have the least edit distance to `other`.

    A forward pass finds the best distance of all that comes before each choice to each prefix of `other`. A backward
    pass then settles the choices from the last to the first. Of equally good readings the earliest wins.
    """
    if all(len(choice.readings) == 1 for choice in choices):
        return [choice.readings[0] for choice in choices]
    forward = _EditRows(other)
    backward = _EditRows(other[::-1])
    before: dict[int, Ints] = {}
    row = forward.empty
    for index, choice in enumerate(choices):
        if len(choice.readings) > 1:
            before[index] = row
        row = np.minimum.reduce([forward.extend(row, reading) for reading in choice.readings])

    chosen = []
    row = backward.empty
    for index in reversed(range(len(choices))):
        readings = choices[index].readings
        rows = [backward.extend(row, reading[::-1]) for reading in readings]
        best = int(np.argmin([(before[index] + after[::-1]).min() for after in rows])) if index in before else 0
        chosen.append(readings[best])
        row = rows[best]
    return chosen[::-1]


class _EditRows:
    """Rows of the Levenshtein table: a text's distance to each prefix of the fixed words."""

    def __init__(self, words: Sequence[str]) -> None:
        self._id_by_word = {word: index for index, word in enumerate(words)}
        self._ids = np.array([self._id_by_word[word] for word in words], np.int32)
        self.empty: Ints = np.arange(len(words) + 1, dtype=np.int32)

    def extend(self, row: Ints, words: Sequence[str]) -> Ints:
        """Return the row of a text after `words` are added to it."""
        for word in words:
            substituted = row[:-1] + (self._ids != self._id_by_word.get(word, -1))
            row = row + 1
            np.minimum(row[1:], substituted, out=row[1:])
            # Each step to the right is an insertion, and costs 1.
            row = np.minimum.accumulate(row - self.empty) + self.empty
        return row
