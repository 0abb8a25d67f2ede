"""Endpointing for the neural engines: deciding from the VAD's verdicts where a live line starts and ends.

A short line ends only at a long pause, and a long line at any. The cuts depend on the audio alone.
"""

import numpy as np

from relisten.acoustic.neural.segmenting import FRAME_S, VadFrame

_PAUSE_S_BY_LINE_LENGTH_S = {0: 0.6, 3: 0.5, 6: 0.3, 12: 0.2, 20: 0.03}
# A line holds at most this much audio after its speech.
_TAIL_FRAMES = round(0.2 / FRAME_S)
# With less speech than this, a line is a click or a knock, for which a network would invent a word.
_FEWEST_SPEECH_FRAMES = round(0.16 / FRAME_S)


class Endpointer:
    """Follows the open line of one stream. Positions are frame numbers, and an end is the frame after the last."""

    def __init__(self) -> None:
        self.speech_start = 0
        self._next_frame = 0
        self._speech_frames = 0
        self._pause_frames = 0

    @property
    def is_open(self) -> bool:
        """Whether there has been any speech since the last line ended."""
        return self._speech_frames > 0

    @property
    def has_speech(self) -> bool:
        """Whether the open line has enough speech to be decoded."""
        return self._speech_frames >= _FEWEST_SPEECH_FRAMES

    @property
    def is_speaking(self) -> bool:
        """Whether the open line's speech goes on in the latest frame."""
        return self.has_speech and not self._pause_frames

    @property
    def is_pausing(self) -> bool:
        """Whether the open line's audio is complete, unless the speech resumes before the pause ends the line."""
        return self.has_speech and self._pause_frames >= _TAIL_FRAMES

    @property
    def is_at_end(self) -> bool:
        """Whether the pause is now long enough to end the open line."""
        line_s = (self._next_frame - self.speech_start) * FRAME_S
        ending_pause_s = np.interp(line_s, list(_PAUSE_S_BY_LINE_LENGTH_S), list(_PAUSE_S_BY_LINE_LENGTH_S.values()))
        return bool(self._pause_frames * FRAME_S >= ending_pause_s)

    @property
    def audio_end(self) -> int:
        """Where the line's audio would end if the line ended now."""
        return self._next_frame - max(self._pause_frames - _TAIL_FRAMES, 0)

    def add(self, frame: VadFrame) -> None:
        """Take the next frame."""
        self._next_frame = frame.number + 1
        if not frame.is_speech:
            self._pause_frames += self.is_open
            return
        if not self.is_open:
            self.speech_start = frame.number
        self._speech_frames += 1
        self._pause_frames = 0

    def close_line(self) -> None:
        """End the open line. The next speech starts another."""
        self._speech_frames = 0
        self._pause_frames = 0
