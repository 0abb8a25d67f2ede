"""The results of recognition: words, hypotheses, confusion network bins, transcripts and live lines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, groupby
from typing import TypeVar

# A speaker keeps the turn, whoever else speaks, until a pause of this length.
_TURN_ENDING_PAUSE_S = 0.5


@dataclass(frozen=True)
class Word:
    """A recognised word, with its times in seconds from the recording's start, and its probability of being right.

    `channel` counts from 1, and is None unless a channel was asked for.
    """

    text: str
    start: float
    end: float
    confidence: float = field(default=1.0, compare=False)
    channel: int | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Slot:
    """A bin of a confusion network. `rivals` are the competing words and their posteriors, likeliest first.

    The word "" stands for no word at all.
    """

    start: float
    end: float
    rivals: tuple[tuple[str, float], ...]
    channel: int | None = field(default=None, repr=False)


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

    `network` is the confusion network, which only pass 2 gives. `channels` are those that were asked for, if any.
    The `words` of several channels are in order of time.
    """

    words: tuple[Word, ...]
    duration: float
    alternatives: tuple[Alternative, ...] = ()
    network: tuple[Slot, ...] = field(default=(), compare=False, repr=False)
    channels: tuple[int, ...] = field(default=(), repr=False, kw_only=True)

    @property
    def text(self) -> str:
        """The words, with spaces between them. Those of several channels come turn by turn."""
        return spoken_text(self.words)

    @property
    def turns(self) -> list[tuple[Word, ...]]:
        """The words as turns, each of one channel, in order of their start."""
        return split_turns(self.words)


@dataclass(frozen=True)
class Line:
    """What has been recognised in a stream since the last pause.

    Each line replaces the one before, until one is `final`. `start` and `end` bound the audio that it covers, in
    seconds from the start of the stream. Lines of different `channel`s do not replace each other.
    """

    words: tuple[Word, ...]
    final: bool
    start: float
    end: float
    channel: int | None = field(default=None, repr=False)

    @property
    def text(self) -> str:
        """The words, with spaces between them."""
        return " ".join(word.text for word in self.words)


def split_turns(words: Sequence[Word]) -> list[tuple[Word, ...]]:
    """Group words that are in order of time into turns. Speakers who overlap each finish before the other is given."""
    phrases: list[list[Word]] = []
    latest: dict[int | None, list[Word]] = {}
    for word in words:
        if word.channel not in latest or word.start - latest[word.channel][-1].end >= _TURN_ENDING_PAUSE_S:
            latest[word.channel] = []
            phrases.append(latest[word.channel])
        latest[word.channel].append(word)
    return [tuple(turn) for _, turn in groupby(chain.from_iterable(phrases), key=lambda word: word.channel)]


def spoken_text(words: Sequence[Word]) -> str:
    """The words turn by turn, with spaces between them."""
    return " ".join(word.text for turn in split_turns(words) for word in turn)


def channel_label(number: int | None) -> str:
    """What stands before a channel's words in text and subtitles."""
    return f"Channel {number}: "


Timed = TypeVar("Timed", Word, Slot)


def shift_times(items: Iterable[Timed], seconds: float) -> tuple[Timed, ...]:
    """Return words or bins moved later by `seconds`, with their times rounded to milliseconds."""
    return tuple(replace(one, start=round(one.start + seconds, 3), end=round(one.end + seconds, 3)) for one in items)
