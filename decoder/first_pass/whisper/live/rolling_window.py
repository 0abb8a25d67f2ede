"""The window in which live speech is decoded: the last few settled words, and all the audio since.

Whisper guesses badly in mid-sentence, so each pass hears the settled words again, and is forced through their text.
That text as a prompt, without its audio, does not serve: Whisper then tends to repeat it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from relisten.acoustic.neural.segmenting import FRAME_S, SAMPLE_RATE, SpeechWindow, VadFrame
from relisten.decoder.output.transcript import Word, shift_times

# The least and the most seconds of settled words that are heard again. The figures here were chosen on dev.
_USUAL_CONTEXT_S = (2.5, 5.0)
# More of a difficult voice helps Whisper much, and is worth the delay. That is when the mean confidence is this low.
_DIFFICULT_CONTEXT_S = (6.0, 9.0)
_DIFFICULT_CONFIDENCE = 0.88
# A token is at least a byte, so this leaves the decoder room for new words in any script.
_MOST_CONTEXT_BYTES = 180
# The context starts at most this long before its first word.
_MARGIN_S = 0.2
# In choosing where it starts, a punctuation mark counts as a pause of this length.
_PUNCTUATION_S = 0.2
# After so long a silence, the window starts afresh.
_LONGEST_SILENCE_S = 2.5
# It then keeps this much audio before the speech. The VAD can be slow to notice an odd voice, so the lead is long.
LEAD_S = 1.0


@dataclass(frozen=True)
class LiveWindow:
    """The `audio` for one pass, and the words that are `known` to begin it, with times from its start."""

    audio: SpeechWindow
    known: tuple[Word, ...] = ()


class RollingWindow:
    """The latest frames and settled words of one stream. All times are seconds from its start."""

    def __init__(self) -> None:
        # Every word before this time is settled.
        self.settled_until_s = 0.0
        self._frames: list[VadFrame] = []
        self._context: list[Word] = []

    def add_frame(self, frame: VadFrame) -> None:
        """Take the stream's next frame."""
        self._frames.append(frame)

    def skip_silence(self) -> None:
        """Drop what is no longer needed, given that no line is open."""
        now_s = (self._frames[-1].number + 1) * FRAME_S
        if not self._context or now_s - self.settled_until_s > _LONGEST_SILENCE_S:
            self._context = []
            self.settled_until_s = max(self.settled_until_s, now_s - LEAD_S)
            self._drop_frames_before(self.settled_until_s)

    def up_to(self, end_frame: int) -> LiveWindow:
        """The window that ends before the frame with this number."""
        frames = self._frames[: end_frame - self._frames[0].number]
        samples = np.concatenate([frame.samples for frame in frames])
        start_s = round(frames[0].number * FRAME_S, 3)
        span = (start_s, round(start_s + len(samples) / SAMPLE_RATE, 3))
        audio = SpeechWindow(samples, (span,), np.array([frame.is_speech for frame in frames]))
        return LiveWindow(audio, shift_times(self._context, -start_s))

    def placed(self, words: Sequence[Word], window: LiveWindow) -> tuple[Word, ...]:
        """A pass's new words on the stream's clock. Any that were timed among the settled ones are moved after them."""
        earliest_s = round(self.settled_until_s, 3)
        return tuple(
            replace(word, start=max(word.start, earliest_s), end=max(word.end, earliest_s))
            for word in shift_times(words, window.audio.start_s)
        )

    def settle(self, words: Sequence[Word], until_s: float) -> None:
        """Take `words` as all that was said between the settled ones and `until_s`, and move the window on."""
        self.settled_until_s = max(self.settled_until_s, until_s)
        settled = [*self._context, *words]
        first = self._context_start(settled)
        self._context = settled[first:]
        if not self._context:
            self._drop_frames_before(self.settled_until_s)
        elif first:
            start_s = self._context[0].start
            self._drop_frames_before(max(start_s - _MARGIN_S, (settled[first - 1].end + start_s) / 2))
        else:
            self._drop_frames_before(self._context[0].start - LEAD_S)

    def _context_start(self, words: Sequence[Word]) -> int:
        """The index of the first word to keep: the one after the clearest pause, of those that leave enough context."""
        is_difficult = bool(words) and fmean(word.confidence for word in words) < _DIFFICULT_CONFIDENCE
        least_s, most_s = _DIFFICULT_CONTEXT_S if is_difficult else _USUAL_CONTEXT_S
        lengths_s = [self.settled_until_s - word.start for word in words]
        fitting = [index for index in range(len(words)) if lengths_s[index] <= most_s and _leaves_room(words[index:])]
        if not fitting:
            return len(words)
        if fitting[0] == 0:
            return 0
        long_enough = [index for index in fitting if lengths_s[index] >= least_s]
        return max(long_enough or fitting[:1], key=lambda index: _pause_s(words[index - 1], words[index]))

    def _drop_frames_before(self, time_s: float) -> None:
        if self._frames:
            del self._frames[: max(int(time_s / FRAME_S) - self._frames[0].number, 0)]


def _leaves_room(context: Sequence[Word]) -> bool:
    return sum(len(word.text.encode()) + 1 for word in context) <= _MOST_CONTEXT_BYTES


def _pause_s(before: Word, after: Word) -> float:
    punctuation_s = 0.0 if before.text[-1].isalnum() else _PUNCTUATION_S
    return after.start - before.end + punctuation_s
