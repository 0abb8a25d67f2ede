"""The network's own best labels, which restore what the search over the LM's words loses.

The search drops the signs in numbers, so that "3.5%" becomes "3 5". It also runs OOV words together, because each one
costs so much: with a small vocabulary, "i have" becomes "ihave".
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from relisten.decoder.first_pass.ctc.labels import Labels, is_letter
from relisten.decoder.output.transcript import Word
from relisten.lm.arrays import Longs

# Matches the kinds of a word's characters: l for a letter, d for a digit, and the signs that numbers have.
_WORD_KINDS = re.compile(r"(?:\$ ?(?=d))?(?:[ld]|(?<=d)\.(?=d))+(?:(?<=d) ?[%$](?! ?d)|(?<=d)%)?")
_MARKS_IN_NUMBERS = ".,:/"
_SIGNS_AFTER_NUMBERS = "%°"


class GreedyWords:
    """The words that the best label of each frame spells. `is_known` tells whether the search has a word."""

    def __init__(
        self, best_labels: Longs, labels: Labels, frame_shift_s: float, is_known: Callable[[str], bool]
    ) -> None:
        self._words = list(_spell(best_labels, labels, frame_shift_s))
        self._middles_s = [(word.start + word.end) / 2 for word in self._words]
        self._is_known = is_known

    def restore(self, words: Sequence[Word]) -> tuple[Word, ...]:
        """Return the search's words with the network's spaces inside OOV words, and its signs in numbers."""
        restored = [part for word in words for part in self._split_oov(word)]
        for number in self._words:
            letters = "".join(filter(is_letter, number.text))
            if letters == number.text:
                continue
            first = bisect_right(restored, number.start, key=lambda word: word.end)
            end = bisect_left(restored, number.end, key=lambda word: word.start)
            parts = restored[first:end]
            if "".join(filter(is_letter, "".join(part.text for part in parts))).lower() == letters:
                restored[first:end] = [replace(number, confidence=min(part.confidence for part in parts))]
        return tuple(restored)

    def _split_oov(self, word: Word) -> list[Word]:
        inside = self._words[bisect_left(self._middles_s, word.start) : bisect_left(self._middles_s, word.end)]
        if len(inside) < 2 or self._is_known(word.text):
            return [word]
        return [
            Word(part.text, max(part.start, word.start), min(part.end, word.end), word.confidence) for part in inside
        ]


def _spell(best_labels: Longs, labels: Labels, frame_shift_s: float) -> Iterator[Word]:
    run_starts = np.flatnonzero(np.diff(best_labels, prepend=-1))
    run_texts = [labels.written[label] for label in best_labels[run_starts].tolist()]
    run_of_character = np.repeat(np.arange(len(run_texts)), np.array(list(map(len, run_texts)), np.int64))
    edges_s = (np.append(run_starts, len(best_labels)) * frame_shift_s).round(3)
    text = "".join(run_texts)
    kinds = "".join(map(_kind, text))
    for match in _WORD_KINDS.finditer(kinds):
        # Labels that are single bytes were kept as surrogates, and now join up into letters.
        spelled = text[match.start() : match.end()].encode(errors="surrogateescape").decode(errors="replace")
        # As in the search, a word's time is that of its letters, without the signs around them.
        letters = [position for position in range(*match.span()) if kinds[position] in "ld"]
        start_s = edges_s[run_of_character[letters[0]]]
        end_s = edges_s[run_of_character[letters[-1]] + 1]
        yield Word(spelled.replace(" ", ""), float(start_s), float(end_s))


def _kind(character: str) -> str:
    if character.isdecimal():
        return "d"
    if character in _MARKS_IN_NUMBERS:
        return "."
    if character in _SIGNS_AFTER_NUMBERS:
        return "%"
    if unicodedata.category(character) == "Sc":
        return "$"
    if character == " ":
        return " "
    return "l" if is_letter(character) else "_"
