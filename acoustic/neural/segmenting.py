"""Packing a recording's speech into windows of at most 30 s: long silences are dropped, and cuts fall in pauses."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.neural.vad import FRAME_SAMPLES, SileroVad

Samples = NDArray[np.float32]

SAMPLE_RATE = 16_000
FRAME_S = FRAME_SAMPLES / SAMPLE_RATE

# The four that follow are faster-whisper's defaults. Speech starts above one probability and lasts down to the other.
_SPEECH_START_PROBABILITY = 0.5
_SPEECH_END_PROBABILITY = 0.35
_SHORTEST_DROPPED_SILENCE_FRAMES = round(2.0 / FRAME_S)
_PADDING_FRAMES = round(0.4 / FRAME_S + 0.1)

# A pause of a second is as good a place to cut as any. Cutting 15 s sooner needs a pause that is far clearer.
_CLEAR_PAUSE_S = 1.0
_CUT_SCORE_PER_S_OF_WINDOW = 0.03

_LARGE_BLOCK_SAMPLES = 4 * SAMPLE_RATE


@dataclass(frozen=True, eq=False)
class SpeechWindow:
    """Stretches of a recording, joined end to end."""

    samples: Samples
    spans: tuple[tuple[float, float], ...]
    """The start and end of each stretch in the recording, in seconds."""
    is_speech: NDArray[np.bool_]
    """The VAD's verdict on each frame of the samples."""

    @property
    def start_s(self) -> float:
        return self.spans[0][0]

    @property
    def end_s(self) -> float:
        return self.spans[-1][1]

    def recording_time(self, window_time_s: float, *, is_end: bool = False) -> float:
        """The time in the recording of a time in the window. At a join, an end belongs to the earlier stretch."""
        remaining_s = max(window_time_s, 0.0)
        for start_s, end_s in self.spans:
            beyond_s = round(remaining_s - (end_s - start_s), 6)
            if beyond_s < 0 or (is_end and beyond_s == 0):
                return start_s + remaining_s
            remaining_s = beyond_s
        return self.end_s


class VadFrame(NamedTuple):
    """32 ms of a recording with the VAD's verdict. Frames are numbered from 0, and the last may be shorter."""

    number: int
    samples: Samples
    is_speech: bool


def speech_windows(blocks: Iterable[Samples], longest_s: float = 30.0) -> Iterator[SpeechWindow]:
    """Yield the speech in consecutive blocks of 16 kHz samples. Memory does not grow with the recording's length."""
    most_frames = int(longest_s / FRAME_S)
    pending: list[VadFrame] = []
    for frame in _without_long_silences(classified_frames(in_large_blocks(blocks))):
        pending.append(frame)
        # Frames beyond the limit show how long a pause at the limit lasts, and leave no sliver for the last window.
        if len(pending) > most_frames + _SHORTEST_DROPPED_SILENCE_FRAMES:
            yield from _take_window(pending, _best_cut(pending, most_frames))
    while pending:
        yield from _take_window(pending, _best_cut(pending, most_frames))


def in_large_blocks(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Join small blocks. An MP3 comes in blocks of one codec frame, on which the VAD is ten times as slow."""
    pending = []
    sample_count = 0
    for block in blocks:
        pending.append(block)
        sample_count += len(block)
        if sample_count >= _LARGE_BLOCK_SAMPLES:
            yield np.concatenate(pending)
            pending = []
            sample_count = 0
    if pending:
        yield np.concatenate(pending)


def classified_frames(blocks: Iterable[Samples]) -> Iterator[VadFrame]:
    """Cut blocks of any size into frames, and tell speech from the rest."""
    is_speech = False
    for number, (samples, probability) in enumerate(_frame_probabilities(blocks)):
        is_speech = probability >= (_SPEECH_END_PROBABILITY if is_speech else _SPEECH_START_PROBABILITY)
        yield VadFrame(number, samples, is_speech)


def _frame_probabilities(blocks: Iterable[Samples]) -> Iterator[tuple[Samples, float]]:
    vad = SileroVad()
    unframed = np.zeros(0, np.float32)
    for block in blocks:
        unframed = np.concatenate([unframed, block], dtype=np.float32)
        for probability in vad.probabilities(block).tolist():
            # A copy, as a view would keep its whole block in memory.
            yield unframed[:FRAME_SAMPLES].copy(), probability
            unframed = unframed[FRAME_SAMPLES:]
    if len(unframed):
        yield unframed, float(vad.probabilities(np.zeros(FRAME_SAMPLES - len(unframed), np.float32))[0])


def _without_long_silences(frames: Iterable[VadFrame]) -> Iterator[VadFrame]:
    """Speech, the short pauses within it, and some padding on either side."""
    silence: deque[VadFrame] = deque()
    in_utterance = False
    for frame in frames:
        if frame.is_speech:
            yield from silence
            yield frame
            silence.clear()
            in_utterance = True
            continue
        silence.append(frame)
        if in_utterance and len(silence) > _SHORTEST_DROPPED_SILENCE_FRAMES:
            yield from list(silence)[:_PADDING_FRAMES]
            in_utterance = False
        while not in_utterance and len(silence) > _PADDING_FRAMES:
            silence.popleft()
    if in_utterance:
        yield from list(silence)[:_PADDING_FRAMES]


def _best_cut(frames: Sequence[VadFrame], most_frames: int) -> int:
    """How many frames the next window takes: all if they fit, else up to a long, late pause or a quiet moment."""
    if len(frames) <= most_frames:
        return len(frames)
    score_by_cut = {}
    for is_speech, run in groupby(range(len(frames)), key=lambda index: frames[index].is_speech):
        pause = list(run)
        if is_speech or pause[0] >= most_frames or pause[-1] == len(frames) - 1:
            continue
        joins = [index for index in pause[1:] if frames[index].number != frames[index - 1].number + 1]
        cut = min(joins[0] if joins else pause[len(pause) // 2], most_frames)
        pause_s = (frames[pause[-1]].number - frames[pause[0]].number + 1) * FRAME_S
        if cut >= most_frames // 3:
            score_by_cut[cut] = min(pause_s / _CLEAR_PAUSE_S, 1) ** 0.5 + _CUT_SCORE_PER_S_OF_WINDOW * cut * FRAME_S
    if score_by_cut:
        return max(score_by_cut, key=score_by_cut.__getitem__)
    late_cuts = range(max(1, most_frames * 3 // 4), most_frames + 1)
    return min(
        late_cuts, key=lambda cut: np.square(frames[cut - 1].samples).mean() + np.square(frames[cut].samples).mean()
    )


def _take_window(pending: list[VadFrame], count: int) -> Iterator[SpeechWindow]:
    """Remove the first `count` frames, and yield their window unless it is all padding."""
    frames = pending[:count]
    del pending[:count]
    if not any(frame.is_speech for frame in frames):
        return
    spans = []
    for _, run in groupby(enumerate(frames), key=lambda placed: placed[1].number - placed[0]):
        stretch = [frame for _, frame in run]
        spans.append(
            (stretch[0].number * FRAME_S, stretch[-1].number * FRAME_S + len(stretch[-1].samples) / SAMPLE_RATE)
        )
    yield SpeechWindow(
        np.concatenate([frame.samples for frame in frames]),
        tuple(spans),
        np.array([frame.is_speech for frame in frames]),
    )
