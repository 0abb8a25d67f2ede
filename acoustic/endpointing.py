"""Tell speech from pauses as the audio arrives, by loudness beside the recent quietest and loudest."""

from collections import deque
from collections.abc import Iterable, Iterator
from math import log10

import numpy as np

from relisten.acoustic.audio import Samples

VAD_FRAMES_PER_SECOND = 50
# Fewer loud steps in a row are a click.
ONSET_FRAMES = 3

# The background is the quietest stretch of this length in the last few seconds.
_STRETCH_STEPS = 3
_MEMORY_STEPS = 4 * VAD_FRAMES_PER_SECOND
# Speech stands above the background by so many dB, and by a share of the way to the loudest stretch.
_ABOVE_BACKGROUND = 7.0
_HIGH_SHARE = 0.25
_LOW_SHARE = 0.45
# In Hz. Vowels show here when hiss hides all else.
_LOW_BAND = (200, 1000)
# Digital silence would make all else loud, so the background is no lower than this in dB of full scale, unless the
# loudest stretch is within so many dB of that.
_FLOOR = -85.0
_LEAST_RANGE = 30.0
# A step whose samples span no more than this is dither.
_DITHER = 2.5 / 32768


def vad_frames(blocks: Iterable[Samples], rate: int, cautious: bool = False) -> Iterator[tuple[Samples, bool]]:
    """The same samples in steps of equal length but for the last, and whether each is loud enough for speech.

    If `cautious`, all that rises above the background is, however faint it is beside the loudest.
    """
    size = rate // VAD_FRAMES_PER_SECOND
    held = np.empty(0, np.float32)
    high, low = (_Band(0.0 if cautious else share) for share in (_HIGH_SHARE, _LOW_SHARE))
    window = np.hanning(size)
    bins = slice(*(hertz // VAD_FRAMES_PER_SECOND for hertz in _LOW_BAND))
    for block in blocks:
        held = np.concatenate((held, block))
        whole, held = np.split(held, [len(held) // size * size])
        frames = whole.reshape(-1, size)
        # Neither measure hears an offset or hum.
        highs = np.square(np.diff(frames), dtype=np.float64).mean(axis=1).tolist()
        lows = np.square(np.abs(np.fft.rfft(frames * window)[:, bins]) / size).sum(axis=1).tolist()
        for frame, above, below, span in zip(frames, highs, lows, np.ptp(frames, axis=1).tolist(), strict=True):
            yield frame, (high.is_loud(above) | low.is_loud(below)) and span > _DITHER
    if len(held):
        yield held, False


class _Band:
    def __init__(self, share: float) -> None:
        self._share = share
        self._recent: deque[float] = deque(maxlen=_STRETCH_STEPS)
        self._levels: deque[float] = deque(maxlen=_MEMORY_STEPS)

    def is_loud(self, power: float) -> bool:
        self._recent.append(power)
        self._levels.append(_decibels(sum(self._recent) / len(self._recent)))
        peak = max(self._levels)
        background = max(min(self._levels), min(_FLOOR, peak - _LEAST_RANGE))
        return _decibels(power) > background + max(_ABOVE_BACKGROUND, self._share * (peak - background))


def _decibels(power: float) -> float:
    return 10 * log10(power + 1e-20)
