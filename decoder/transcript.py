"""What the recogniser returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Word:
    """A recognised word, with its times in seconds from the start of the recording."""

    text: str
    start: float
    end: float


@dataclass(frozen=True)
class Hypothesis:
    """One path through a lattice. Scores are comparable only within that lattice."""

    words: tuple[Word, ...]
    score: float

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


@dataclass(frozen=True)
class Alternative:
    """A runner-up. `score` is its path's score minus the best one's."""

    text: str
    score: float


@dataclass(frozen=True)
class Transcript:
    """The result for one recording. `alternatives` are the next best distinct texts, if any were asked for."""

    words: tuple[Word, ...]
    duration: float
    alternatives: tuple[Alternative, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)
