"""Tell speech from pauses as the audio arrives, by loudness beside the recent quietest and loudest."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from relisten.acoustic.audio import Samples

STEPS_PER_SECOND = 50
# Fewer loud steps in a row are a click.
ONSET_STEPS = 3

# The background is the quietest stretch of this length in the last few seconds.
_STRETCH_STEPS, _MEMORY_STEPS = 3, 4 * STEPS_PER_SECOND
# Speech stands above the background by so many dB, and by this share of the way to the loudest stretch.
_ABOVE_BACKGROUND, _SHARE_OF_RANGE = 7.0, 0.25
# Digital silence would make all else loud, so the background is no lower than this in dB of full scale, unless the
# loudest stretch is within so many dB of that.
_FLOOR, _LEAST_RANGE = -85.0, 30.0
# A step whose samples span no more than this is dither.
_DITHER = 2.5 / 32768


def steps(blocks: Iterable[Samples], rate: int) -> Iterator[tuple[Samples, bool]]:
    """The same samples in steps of equal length but for the last, and whether each is loud enough for speech."""
    size, held = rate // STEPS_PER_SECOND, np.empty(0, np.float32)
    recent: deque[float] = deque(maxlen=_STRETCH_STEPS)
    levels: deque[float] = deque(maxlen=_MEMORY_STEPS)
    for block in blocks:
        held = np.concatenate((held, block))
        whole, held = np.split(held, [len(held) // size * size])
        frames = whole.reshape(-1, size)
        powers = np.square(np.diff(frames), dtype=np.float64).mean(axis=1)  # differences are deaf to offset and hum
        for frame, power, span in zip(frames, powers.tolist(), np.ptp(frames, axis=1).tolist(), strict=True):
            recent.append(power)
            levels.append(_decibels(sum(recent) / len(recent)))
            peak = max(levels)
            background = max(min(levels), min(_FLOOR, peak - _LEAST_RANGE))
            margin = max(_ABOVE_BACKGROUND, _SHARE_OF_RANGE * (peak - background))
            yield frame, span > _DITHER and _decibels(power) > background + margin
    if len(held):
        yield held, False


def _decibels(power: float) -> float:
    return 10 * math.log10(power + 1e-20)
