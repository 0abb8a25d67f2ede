"""Cuts a long recording into segments to decode, at its pauses.

PocketSphinx builds a lattice in quadratic time, and takes one cepstral mean over a segment, which a long pause or a
second voice would distort.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.audio import Samples
from relisten.acoustic.endpointing import ONSET_FRAMES, VAD_FRAMES_PER_SECOND, vad_frames

# A recording of up to this length is not cut.
_MAX_UNCUT_S = 36

# A segment ends at the first long pause, and keeps a margin of it on either side of the speech.
_LONG_PAUSE_FRAMES = round(1.5 * VAD_FRAMES_PER_SECOND)
_MARGIN_FRAMES = round(0.4 * VAD_FRAMES_PER_SECOND)
# With no long pause in the whole buffer, it ends in the quietest window between the earliest and the latest cut.
_BUFFER_FRAMES = 18 * VAD_FRAMES_PER_SECOND
_EARLIEST_CUT_FRAMES = 4 * VAD_FRAMES_PER_SECOND
_LATEST_CUT_FRAMES = 14 * VAD_FRAMES_PER_SECOND
_QUIET_WINDOW_FRAMES = round(0.3 * VAD_FRAMES_PER_SECOND)

# A VAD frame's samples, and whether it is speech.
_VadFrame = tuple[Samples, bool]


def cut_at_pauses(blocks: Iterable[Samples], rate: int) -> Iterator[Samples]:
    """Yield the same samples as segments, which do not depend on the size of `blocks`. A short recording stays whole.

    Long pauses come as segments of zeros, so that no words are made of their noise.
    """
    blocks = iter(blocks)
    first_blocks = []
    sample_count = 0
    for block in blocks:
        first_blocks.append(block)
        sample_count += len(block)
        if sample_count > _MAX_UNCUT_S * rate:
            yield from _segments(vad_frames(chain(first_blocks, blocks), rate, cautious=True))
            return
    if sample_count:
        yield np.concatenate(first_blocks)


def _segments(frames: Iterable[_VadFrame]) -> Iterator[Samples]:
    buffer: list[_VadFrame] = []
    for frame in frames:
        buffer.append(frame)
        if len(buffer) == _BUFFER_FRAMES:
            yield _pop_segment(buffer)
    while buffer:
        yield _pop_segment(buffer)


def _pop_segment(buffer: list[_VadFrame]) -> Samples:
    """Remove the first segment from the buffer, and return its samples, or zeros if it is a pause."""
    frames = [samples for samples, _ in buffer]
    speech = _sustained_speech(np.array([is_speech for _, is_speech in buffer]))
    pause_frames = speech[0] - _MARGIN_FRAMES if len(speech) else len(buffer)
    if pause_frames >= _MARGIN_FRAMES or not len(speech):
        end = min(pause_frames, _LATEST_CUT_FRAMES)
        del buffer[:end]
        return np.zeros(sum(map(len, frames[:end])), np.float32)
    end = _end_of_speech_segment(frames, speech)
    del buffer[:end]
    return np.concatenate(frames[:end])


def _end_of_speech_segment(frames: list[Samples], speech: NDArray[np.int64]) -> int:
    """Return how many of the buffer's frames its first segment takes. `speech` has the indexes of speech frames."""
    last_before_long_pause = speech[np.diff(speech, append=len(frames)) > _LONG_PAUSE_FRAMES]
    if len(last_before_long_pause):
        return int(last_before_long_pause[0]) + _MARGIN_FRAMES
    if len(frames) < _BUFFER_FRAMES:  # the recording has ended
        return len(frames)
    energies = np.var(frames[_EARLIEST_CUT_FRAMES:_LATEST_CUT_FRAMES], axis=1)
    quietest_window = np.convolve(energies, np.ones(_QUIET_WINDOW_FRAMES), "valid").argmin()
    return _EARLIEST_CUT_FRAMES + int(quietest_window) + _QUIET_WINDOW_FRAMES // 2


def _sustained_speech(is_speech: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Return the indexes of the frames that end a run of speech frames longer than a click."""
    recent_speech_frames = np.convolve(is_speech, np.ones(ONSET_FRAMES))[: len(is_speech)]
    return np.flatnonzero(recent_speech_frames == ONSET_FRAMES)
