"""Endpointing for Whisper: cutting live audio into lines at the pauses that the VAD finds.

Whisper is more accurate on long lines, but takes longer to decode them. So a short line ends only at a long pause,
and a long line at any. The lengths of time below were chosen on dev. The cuts depend on the audio alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relisten.acoustic.neural.segmenting import FRAME_S, SAMPLE_RATE, SpeechWindow, VadFrame
from relisten.lm.arrays import Floats

_PAUSE_S_BY_LINE_LENGTH_S = {0: 0.8, 3: 0.7, 4.5: 0.3, 6: 0.12, 7.5: 0.03}
# A line holds this much audio before its speech, and at most this much after it. The VAD can be slow to notice an
# odd voice, so the lead is long.
_LEAD_FRAMES = round(1.0 / FRAME_S)
_TAIL_FRAMES = round(0.2 / FRAME_S)
# With less speech than this, a line is a click or a knock, for which Whisper would invent a word.
_FEWEST_SPEECH_FRAMES = round(0.16 / FRAME_S)
# The VAD overlooks the briefest pauses, so a long line also ends in a dip: some frames far below its usual energy.
_LONG_LINE_FRAMES = round(6.5 / FRAME_S)
_DIP_FRAMES = 3
_DIP_ENERGY_RATIO = 10 ** (-15 / 10)
_USUAL_ENERGY_PERCENTILE = 75
# Without even a dip, a line is cut at this length, at the quietest moment of its last stretch.
_LONGEST_LINE_FRAMES = round(9.0 / FRAME_S)
_LAST_STRETCH_FRAMES = round(0.6 / FRAME_S)


@dataclass(frozen=True)
class LineAudio:
    """The consecutive VAD frames of one line."""

    frames: tuple[VadFrame, ...]

    @property
    def extent(self) -> tuple[int, int]:
        """The numbers of the first and the last frame, which identify this audio within its stream."""
        return self.frames[0].number, self.frames[-1].number

    @property
    def start_s(self) -> float:
        """Where the audio starts in its stream."""
        return round(self.frames[0].number * FRAME_S, 3)

    @property
    def end_s(self) -> float:
        """Where it ends."""
        return round(self.frames[-1].number * FRAME_S + len(self.frames[-1].samples) / SAMPLE_RATE, 3)

    def window(self) -> SpeechWindow:
        """The frames as a window for the network."""
        samples = np.concatenate([frame.samples for frame in self.frames])
        is_speech = np.array([frame.is_speech for frame in self.frames])
        return SpeechWindow(samples, ((self.start_s, self.end_s),), is_speech)


class Endpointer:
    """Gathers the frames of one stream into lines."""

    def __init__(self) -> None:
        # The frames of the open line, or else the lead of the next.
        self._frames: list[VadFrame] = []
        self._speech_frames = 0
        self._pause_frames = 0

    @property
    def has_speech(self) -> bool:
        """Whether a line is open, with enough speech to be decoded."""
        return self._speech_frames >= _FEWEST_SPEECH_FRAMES

    @property
    def is_speaking(self) -> bool:
        """Whether the open line's speech goes on in the latest frame."""
        return self.has_speech and not self._pause_frames

    @property
    def is_pausing(self) -> bool:
        """Whether the open line's audio is complete, unless the speech resumes before the pause ends the line."""
        return self.has_speech and self._pause_frames >= _TAIL_FRAMES

    def open_line(self) -> LineAudio:
        """The audio that the line would have if it ended now."""
        beyond_tail = max(self._pause_frames - _TAIL_FRAMES, 0)
        return LineAudio(tuple(self._frames[: len(self._frames) - beyond_tail]))

    def add(self, frame: VadFrame) -> LineAudio | None:
        """Take the next frame, and return the line that it ends, if any."""
        self._frames.append(frame)
        if frame.is_speech:
            self._speech_frames += 1
            self._pause_frames = 0
        elif self._speech_frames:
            self._pause_frames += 1
        else:
            del self._frames[:-_LEAD_FRAMES]
            return None
        if self._pause_frames * FRAME_S >= _ending_pause_s(len(self._frames) * FRAME_S):
            return self.end_line()
        if len(self._frames) >= _LONG_LINE_FRAMES and self._is_in_dip():
            return self._take(len(self._frames) - 1)
        if len(self._frames) >= _LONGEST_LINE_FRAMES:
            return self._take(self._quietest_cut())
        return None

    def end_line(self) -> LineAudio | None:
        """End the open line now. There is none if it had too little speech."""
        return self._take(len(self.open_line().frames))

    def _take(self, count: int) -> LineAudio | None:
        """Make a line of the first `count` frames. The rest begin the next."""
        line = LineAudio(tuple(self._frames[:count])) if self.has_speech else None
        del self._frames[:count]
        self._speech_frames = sum(frame.is_speech for frame in self._frames)
        self._pause_frames = 0
        return line

    def _is_in_dip(self) -> bool:
        energies = _energies(self._frames)
        usual = np.percentile(energies, _USUAL_ENERGY_PERCENTILE)
        return bool(energies[-_DIP_FRAMES:].max() < _DIP_ENERGY_RATIO * usual)

    def _quietest_cut(self) -> int:
        """The index of the frame in the last stretch that is quietest, together with the one before it."""
        energies = _energies(self._frames[-_LAST_STRETCH_FRAMES:])
        return len(self._frames) - _LAST_STRETCH_FRAMES + 1 + int(np.argmin(energies[:-1] + energies[1:]))


def _energies(frames: Sequence[VadFrame]) -> Floats:
    return np.array([np.square(frame.samples).mean() for frame in frames])


def _ending_pause_s(line_s: float) -> float:
    return float(np.interp(line_s, list(_PAUSE_S_BY_LINE_LENGTH_S), list(_PAUSE_S_BY_LINE_LENGTH_S.values())))
