"""What the recogniser returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TypeVar


@dataclass(frozen=True)
class Word:
    """A recognised word, with its times in seconds from the start of the recording, and the chance that it is right."""

    text: str
    start: float
    end: float
    confidence: float = field(default=1.0, compare=False)


@dataclass(frozen=True)
class Slot:
    """A stretch of a confusion network: the rival words with their posteriors, likeliest first. "" is no word."""

    start: float
    end: float
    rivals: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Hypothesis:
    """One reading of a lattice. Scores are comparable only within that lattice."""

    words: tuple[Word, ...]
    score: float

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True)
class Decision:
    """The readings of one piece, best first. With `new_voice`, the speaker before it was forgotten."""

    hypotheses: list[Hypothesis]
    network: tuple[Slot, ...] = ()
    new_voice: bool = False

    @property
    def words(self) -> tuple[Word, ...]:
        return self.hypotheses[0].words


@dataclass(frozen=True)
class Alternative:
    """A runner-up. `score` is its path's score minus the best one's."""

    text: str
    score: float
    words: tuple[Word, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Transcript:
    """The result for one recording. `alternatives` are the next best distinct texts, if any were asked for.

    `network` is the confusion network, which only pass 2 gives.
    """

    words: tuple[Word, ...]
    duration: float
    alternatives: tuple[Alternative, ...] = ()
    network: tuple[Slot, ...] = field(default=(), compare=False, repr=False)

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True)
class Line:
    """What is heard in a stream since the last pause. Each replaces the one before, until one is `final`.

    `start` and `end` bound the audio that it covers, in seconds from the start of the stream.
    """

    words: tuple[Word, ...]
    final: bool
    start: float
    end: float

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


Timed = TypeVar("Timed", Word, Slot)


def shifted(items: Iterable[Timed], seconds: float) -> tuple[Timed, ...]:
    return tuple(replace(one, start=round(one.start + seconds, 3), end=round(one.end + seconds, 3)) for one in items)
