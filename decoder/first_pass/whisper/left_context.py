"""Left context for live lines: the last words before a line are decoded again with it, and then dropped.

A line often begins in the middle of a sentence, where Whisper by itself guesses badly. Those words' text as a prompt
does not serve instead, as Whisper then tends to repeat it.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from relisten.acoustic.neural.segmenting import FRAME_S, VadFrame
from relisten.decoder.first_pass.whisper.endpointing import LineAudio
from relisten.decoder.output.transcript import Word

_MOST_CONTEXT_S = 3.0
# A long line gets less context, so that the two together take no longer to decode than this much audio.
_LONGEST_WINDOW_S = 9.0
_FEWEST_WORDS = 2
# The context starts at most this long before its first word.
_MARGIN_S = 0.2
# Word times can put this many of a line's first words before the pause that precedes them.
_MOST_MISTIMED_WORDS = 2
# Enough for the longest window and the pause that ends it.
_HELD_FRAMES = round((_LONGEST_WINDOW_S + 1) / FRAME_S)
_HELD_WORDS = 40


class LeftContext:
    """The latest frames and final words of one stream. All times are seconds from its start."""

    def __init__(self) -> None:
        self._frames: deque[VadFrame] = deque(maxlen=_HELD_FRAMES)
        self._words: deque[Word] = deque(maxlen=_HELD_WORDS)

    def add_frame(self, frame: VadFrame) -> None:
        """Take the stream's next frame."""
        self._frames.append(frame)

    def add_words(self, words: Iterable[Word]) -> None:
        """Take the words of the next final line."""
        self._words.extend(words)

    def prepend_audio(self, line: LineAudio) -> LineAudio:
        """The latest line's audio, after that of its context."""
        context = self._words_before(line)
        if not context:
            return line
        start_s = context[0].start - _MARGIN_S
        for earlier in list(self._words)[: -len(context)]:
            start_s = max(start_s, (earlier.end + context[0].start) / 2)
        numbers = range(int(start_s / FRAME_S), line.frames[0].number)
        return LineAudio((*(frame for frame in self._frames if frame.number in numbers), *line.frames))

    def drop_words(self, decoded: Sequence[Word], line: LineAudio) -> tuple[Word, ...]:
        """The line's own words, of those `decoded` from `prepend_audio`.

        Their times say roughly where the context ends. Near there, the likeness to its known text decides.
        """
        known = _letters(self._words_before(line))
        if not known:
            return tuple(decoded)
        mostly_before = sum((word.start + word.end) / 2 < line.start_s for word in decoded)
        partly_before = sum(word.start < line.start_s for word in decoded)
        counts = range(max(mostly_before - _MOST_MISTIMED_WORDS, 0), partly_before + 1)
        count = max(counts, key=lambda count: SequenceMatcher(None, known, _letters(decoded[:count])).ratio())
        return _moved_into(decoded[count:], line)

    def _words_before(self, line: LineAudio) -> list[Word]:
        earliest_s = max(line.start_s - _MOST_CONTEXT_S, line.end_s - _LONGEST_WINDOW_S)
        words = [word for word in self._words if word.start >= earliest_s]
        return words if len(words) >= _FEWEST_WORDS else []


def _letters(words: Iterable[Word]) -> str:
    return "".join(character for word in words for character in word.text.lower() if character.isalnum())


def _moved_into(words: Sequence[Word], line: LineAudio) -> tuple[Word, ...]:
    """The words, where those that were timed before the line share its speech up to the first that was not."""
    early = [word for word in words if word.start < line.start_s]
    if not early:
        return tuple(words)
    rest = words[len(early) :]
    speech = [frame.number * FRAME_S for frame in line.frames if frame.is_speech]
    end_s = rest[0].start if rest else speech[-1]
    start_s = min(speech[0], end_s)
    length_s = (end_s - start_s) / len(early)
    moved = (
        replace(word, start=round(start_s + index * length_s, 3), end=round(start_s + (index + 1) * length_s, 3))
        for index, word in enumerate(early)
    )
    return (*moved, *rest)
