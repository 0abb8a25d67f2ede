"""Aligning one utterance: normalising both sides, and settling their numbers, alternatives and optional words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from relisten.corpora.sclite_markup import parse_markup
from relisten.corpora.transcript_lists import Utterance
from relisten.evaluation.alignment import Pair, align
from relisten.evaluation.choices import Choice, Words, nearest_readings
from relisten.evaluation.normalisers import Normaliser, find_normaliser
from relisten.evaluation.number_choices import number_choices


@dataclass(frozen=True)
class Aligner:
    """Aligns utterances under one normaliser. With a `number_language`, digits match any right reading in it."""

    normalise: Normaliser
    number_language: str | None

    @classmethod
    def named(cls, normaliser: str, language: str | None) -> "Aligner":
        """Return the aligner for `--normaliser`. Only "spoken" reads numbers in several ways."""
        return cls(find_normaliser(normaliser, language), language if normaliser == "spoken" else None)

    def align(self, reference: Utterance, hypothesis: str) -> list[Pair]:
        """Return the alignment with the fewest errors. An optional word that is left out stands as a right pair."""
        reference_choices = list(self._reference_choices(reference))
        usual_reference = _join([choice.readings[0] for choice in reference_choices])
        hypothesis_words = _join(_settle(self._text_choices(hypothesis), usual_reference))
        readings = _settle(reference_choices, hypothesis_words)
        pairs = align(_join(readings), hypothesis_words)
        if not any(choice.is_optional for choice in reference_choices):
            return pairs
        return list(_restore_optional_words(pairs, reference_choices, readings))

    def _reference_choices(self, reference: Utterance) -> Iterator[Choice]:
        if not reference.marked_up:
            yield from self._text_choices(reference.text)
            return
        for stretch in parse_markup(reference.marked_up, "the reference"):
            readings = tuple(tuple(self.normalise(text)) for text in stretch.alternatives)
            if stretch.is_optional:
                yield Choice((*readings, ()), is_optional=True)
            elif len(readings) > 1:
                yield Choice(readings)
            else:
                yield from self._text_choices(stretch.alternatives[0])

    def _text_choices(self, text: str) -> list[Choice]:
        if self.number_language is None:
            return [Choice((tuple(self.normalise(text)),))]
        return number_choices(text, self.normalise, self.number_language)


def _settle(choices: Sequence[Choice], other: Sequence[str]) -> list[Words]:
    """Choose the readings nearest to `other`.

    A number keeps its usual reading unless over half of another's words are right. Otherwise a number that was not
    recognised at all would always be charged as its shortest reading.
    """
    readings = nearest_readings(choices, other)
    if not any(choice.is_number for choice in choices):
        return readings
    are_right = (own == theirs for own, theirs in align(_join(readings), other) if own is not None)
    settled = []
    for choice, reading in zip(choices, readings, strict=True):
        right = sum(islice(are_right, len(reading)))
        settled.append(choice.readings[0] if choice.is_number and 2 * right <= len(reading) else reading)
    return settled


def _restore_optional_words(
    pairs: Sequence[Pair], choices: Sequence[Choice], readings: Sequence[Words]
) -> Iterator[Pair]:
    remaining = iter(pairs)
    for choice, reading in zip(choices, readings, strict=True):
        if choice.is_optional and not reading:
            yield from ((word, word) for word in choice.readings[0])
        words_left = len(reading)
        while words_left:
            pair = next(remaining)
            yield pair
            if pair[0] is not None:
                words_left -= 1
    yield from remaining


def _join(readings: Sequence[Words]) -> list[str]:
    return list(chain.from_iterable(readings))
