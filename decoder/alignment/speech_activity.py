"""Where a recording has speech, by the neural VAD. It tells speech that a script lacks from silence and music."""

from collections.abc import Iterable, Iterator

import numpy as np

from relisten.acoustic.audio import Samples
from relisten.acoustic.neural.segmenting import FRAME_S, SAMPLE_RATE, classified_frames, in_large_blocks
from relisten.lm.arrays import Bools, Doubles

# A start and an end, in seconds.
Span = tuple[float, float]


class SpeechActivity:
    """Listens to a recording on its way to an engine. Its answers hold once all the audio has passed."""

    def __init__(self) -> None:
        self._is_speech = bytearray()
        self._sample_count = 0

    def listen(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        """Pass 16 kHz audio on, in blocks of some seconds."""
        return in_large_blocks(self._frames_of(in_large_blocks(blocks)))

    def _frames_of(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        for frame in classified_frames(blocks):
            self._is_speech.append(frame.is_speech)
            self._sample_count += len(frame.samples)
            yield frame.samples

    @property
    def duration_s(self) -> float:
        """The recording's length."""
        return self._sample_count / SAMPLE_RATE

    def is_near_speech(self, times_s: Doubles, margin_s: float) -> Bools:
        """Return whether there is speech within a margin of each time."""
        speech_before = np.cumsum([0, *self._is_speech])
        first, last = (((times_s + shift_s) / FRAME_S).astype(np.int64) for shift_s in (-margin_s, margin_s))
        is_near: Bools = speech_before.take(last + 1, mode="clip") > speech_before.take(first, mode="clip")
        return is_near

    def spans(self, start_s: float, end_s: float) -> list[Span]:
        """Return the start and end of each run of speech between two times, cut to fit."""
        first = round(start_s / FRAME_S)
        flags = np.array(self._is_speech[first : round(end_s / FRAME_S)], np.bool_)
        edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)) + first
        return [(start, end) for start, end in (edges * FRAME_S).clip(start_s, end_s).reshape(-1, 2).tolist()]
