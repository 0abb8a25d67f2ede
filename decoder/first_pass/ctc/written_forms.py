"""A cased network's capitals and punctuation, carried over from its best labels to the words of the search.

The search runs over lower-case words, as the language model has them.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relisten.decoder.first_pass.ctc.labels import Labels, is_letter
from relisten.decoder.output.transcript import Word
from relisten.lm.arrays import Longs

# Matches the kinds of a word's characters: l for a letter, and p for punctuation.
_WORD_KINDS = re.compile(r"(?P<opening>p*)(?P<core>l(?:[lp]*l)?)(?P<closing>p*(?: +p+(?= |$))*)")


class _WrittenWord(NamedTuple):
    opening: str
    core: str
    closing: str
    # The middles of the first and the last frame of its core, in seconds.
    start: float
    end: float


def label_texts(names: Sequence[str], labels: Labels) -> tuple[str, ...] | None:
    """What each label writes, in its own letter case. None if the network writes one case and no punctuation."""
    texts = []
    for name, written in zip(names, labels.written, strict=True):
        text = written.lstrip()
        cased = name[-len(text) :] if text and name[-len(text) :].lower() == text else text
        texts.append(written.removesuffix(text) + cased)
    characters = "".join(texts).replace(" ", "")
    if characters.isupper() and len(characters) > 1:
        texts = [text.lower() for text in texts]
    is_plain = "".join(texts) == "".join(texts).lower() and all(map(is_letter, characters))
    return None if is_plain else tuple(texts)


class WrittenForms:
    """The words that the best label of each frame writes, given the `texts` of the labels."""

    def __init__(self, best_labels: Longs, texts: Sequence[str], frame_s: float) -> None:
        run_starts = np.flatnonzero(np.diff(best_labels, prepend=-1))
        run_texts = [texts[label] for label in best_labels[run_starts].tolist()]
        times_s = np.repeat((run_starts + 0.5) * frame_s, np.array(list(map(len, run_texts)), np.int64)).tolist()
        text = "".join(run_texts)
        kinds = "".join(" " if character == " " else "l" if is_letter(character) else "p" for character in text)
        self._words = [
            _WrittenWord(
                opening=text[slice(*match.span("opening"))],
                core=text[slice(*match.span("core"))],
                closing=text[slice(*match.span("closing"))].replace(" ", ""),
                start=times_s[match.start("core")],
                end=times_s[match.end("core") - 1],
            )
            for match in _WORD_KINDS.finditer(kinds)
        ]

    def apply(self, words: Sequence[Word]) -> tuple[Word, ...]:
        """Give each word the case and the punctuation that the network wrote at its time.

        Words that only split what the network wrote with punctuation inside, such as "U.S", are joined again.
        """
        result = list(words)
        for written in self._words:
            first = bisect_right(result, written.start, key=lambda word: word.end)
            end = bisect_left(result, written.end, key=lambda word: word.start)
            parts = result[first:end]
            if not parts:
                continue
            is_same_word = _letters("".join(part.text for part in parts)) == _letters(written.core)
            if is_same_word and (len(parts) == 1 or not all(map(is_letter, written.core))):
                confidence = min(part.confidence for part in parts)
                parts = [Word(_with_signs(written.core, parts), parts[0].start, parts[-1].end, confidence)]
            elif self._opens(written, parts[0]):
                parts[0] = replace(parts[0], text=_in_case_of(written.core, parts[0].text))
            if self._opens(written, parts[0]) and not parts[0].text.startswith(written.opening):
                parts[0] = replace(parts[0], text=written.opening + parts[0].text)
            if self._closes(written, parts[-1]):
                parts[-1] = replace(parts[-1], text=_closed(parts[-1].text, written.closing))
            result[first:end] = parts
        return tuple(result)

    def _opens(self, written: _WrittenWord, word: Word) -> bool:
        """Whether no earlier word of the network's reaches into `word`."""
        return self._words[bisect_left(self._words, word.start, key=lambda one: one.end)] is written

    def _closes(self, written: _WrittenWord, word: Word) -> bool:
        """Whether no later word of the network's reaches into `word`."""
        return self._words[bisect_right(self._words, word.end, key=lambda one: one.start) - 1] is written


def _letters(text: str) -> str:
    return "".join(filter(is_letter, text)).lower()


def _with_signs(core: str, parts: Sequence[Word]) -> str:
    """The network's own spelling, unless the word is a number that has its signs already."""
    return parts[0].text if len(parts) == 1 and len(parts[0].text) > len(core) else core


def _in_case_of(core: str, text: str) -> str:
    if len(core) > 1 and core.isupper():
        return text.upper()
    return text[:1].upper() + text[1:] if core[0].isupper() else text


def _closed(text: str, closing: str) -> str:
    """A number may have its last sign already."""
    return text + closing.removeprefix(text[-1:])
