"""The results of recognition: words, hypotheses, confusion network bins, transcripts and live lines."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TypeVar


@dataclass(frozen=True)
class Word:
    """A recognised word, with its times in seconds from the recording's start, and its probability of being right."""

    text: str
    start: float
    end: float
    confidence: float = field(default=1.0, compare=False)


@dataclass(frozen=True)
class Slot:
    """A bin of a confusion network. `rivals` are the competing words and their posteriors, likeliest first.

    The word "" stands for no word at all.
    """

    start: float
    end: float
    rivals: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Hypothesis:
    """One word sequence for a segment. Scores are comparable only within that segment."""

    words: tuple[Word, ...]
    score: float

    @property
    def text(self) -> str:
        """The words, with spaces between them."""
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True)
class Decision:
    """What pass 2 decided for one segment: its n-best `hypotheses`, best first, and its confusion `network`.

    `new_voice` says that the engine dropped its speaker adaptation at this segment, which a resumed batch must repeat.
    """

    hypotheses: list[Hypothesis]
    network: tuple[Slot, ...] = ()
    new_voice: bool = False

    @property
    def words(self) -> tuple[Word, ...]:
        """The words of the best hypothesis."""
        return self.hypotheses[0].words


@dataclass(frozen=True)
class Alternative:
    """An n-best hypothesis after the first. `score` is its path's score minus the best one's."""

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
        """The words, with spaces between them."""
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True)
class Line:
    """What has been recognised in a stream since the last pause.

    Each line replaces the one before, until one is `final`. `start` and `end` bound the audio that it covers, in
    seconds from the start of the stream.
    """

    words: tuple[Word, ...]
    final: bool
    start: float
    end: float

    @property
    def text(self) -> str:
        """The words, with spaces between them."""
        return " ".join(word.text for word in self.words)


Timed = TypeVar("Timed", Word, Slot)


def shift_times(items: Iterable[Timed], seconds: float) -> tuple[Timed, ...]:
    """Return words or bins moved later by `seconds`, with their times rounded to milliseconds."""
    return tuple(replace(one, start=round(one.start + seconds, 3), end=round(one.end + seconds, 3)) for one in items)
