"""Cuts audio into bursts: the stretches of sound between pauses, each with a margin of the pause on either side."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from relisten.acoustic.audio import Samples
from relisten.acoustic.endpointing import ONSET_FRAMES, VAD_FRAMES_PER_SECOND, vad_frames

_ENDING_PAUSE_FRAMES = round(0.4 * VAD_FRAMES_PER_SECOND)
_MARGIN_FRAMES = round(0.3 * VAD_FRAMES_PER_SECOND)
# Unbroken sound goes on in a new burst after this long.
_LONGEST_FRAMES = 15 * VAD_FRAMES_PER_SECOND
# A recording this short may be a word that was trimmed so closely that the VAD has no background to tell it from.
_TRIMMED_CLIP_FRAMES = 2 * VAD_FRAMES_PER_SECOND


class Burst(NamedTuple):
    """Samples, and the index of the first of them in the recording. If it `is_cut`, the sound goes on in the next."""

    start: int
    samples: Samples
    is_cut: bool = False

    @property
    def end(self) -> int:
        """The index after its last sample."""
        return self.start + len(self.samples)


def find_bursts(blocks: Iterable[Samples], rate: int) -> Iterator[Burst]:
    """Yield each burst as soon as it has ended, and an empty one for each VAD frame between bursts, to mark the time.

    The size of the blocks has no effect.
    """
    frames: deque[Samples] = deque()
    opening: list[Samples] = []
    position = 0
    speech_frames = 0
    pause_frames = 0
    is_open = False
    has_opened = False

    def take(count: int) -> Burst:
        start = position - sum(map(len, frames))
        return Burst(start, np.concatenate([frames.popleft() for _ in range(count)]))

    for frame, is_speech in vad_frames(blocks, rate):
        frames.append(frame)
        position += len(frame)
        if len(opening) <= _TRIMMED_CLIP_FRAMES:
            opening.append(frame)
        speech_frames = speech_frames + 1 if is_speech else 0
        pause_frames = 0 if is_speech else pause_frames + 1
        if not is_open:
            while len(frames) > _MARGIN_FRAMES + ONSET_FRAMES:
                frames.popleft()
            is_open = speech_frames >= ONSET_FRAMES
            has_opened = has_opened or is_open
            yield Burst(position, frame[:0])
        elif pause_frames >= _ENDING_PAUSE_FRAMES:
            is_open = False
            yield take(max(len(frames) - pause_frames + _MARGIN_FRAMES, 1))
        elif len(frames) >= _LONGEST_FRAMES:
            yield take(len(frames))._replace(is_cut=True)
    if is_open and frames:
        yield take(len(frames))
    elif not has_opened and 0 < len(opening) <= _TRIMMED_CLIP_FRAMES:
        yield Burst(0, np.concatenate(opening))
