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
# In dB. Speech stands this far above the background, and is not this far below the loudest.
_ABOVE_BACKGROUND, _BELOW_PEAK = 7.0, 32.0
_SHARE_OF_RANGE = 0.25
_SILENT = -85.0


def steps(blocks: Iterable[Samples], rate: int) -> Iterator[tuple[Samples, bool]]:
    """The same samples in steps of equal length but for the last, and whether each sounds like speech."""
    size, held = rate // STEPS_PER_SECOND, np.empty(0, np.float32)
    recent: deque[float] = deque(maxlen=_STRETCH_STEPS)
    levels: deque[float] = deque(maxlen=_MEMORY_STEPS)
    for block in blocks:
        held = np.concatenate((held, block))
        whole, held = np.split(held, [len(held) // size * size])
        frames = whole.reshape(-1, size)
        # Differences are deaf to an offset and to hum.
        for frame, power in zip(
            frames, np.square(np.diff(frames), dtype=np.float64).mean(axis=1).tolist(), strict=True
        ):
            recent.append(power)
            levels.append(_decibels(sum(recent) / len(recent)))
            background, peak = min(levels), max(levels)
            margin = max(_ABOVE_BACKGROUND, _SHARE_OF_RANGE * (peak - background))
            yield frame, _decibels(power) > background + margin
    if len(held):
        yield held, False


def _decibels(power: float) -> float:
    return max(10 * math.log10(power + 1e-20), _SILENT)
