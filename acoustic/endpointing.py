"""Voice activity detection (VAD): tells speech from pauses as the audio arrives.

A frame is speech if its energy, in a high or a low band, stands out from the quietest and loudest of the last seconds.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from math import log10

import numpy as np

from relisten.acoustic.audio import Samples

VAD_FRAMES_PER_SECOND = 50
# Speech starts with this many speech frames in a row. Fewer are a click.
ONSET_FRAMES = 3

# A level is the mean power of a few frames. The background and the peak are the lowest and highest recent levels.
_SMOOTHING_FRAMES = 3
_HISTORY_FRAMES = 4 * VAD_FRAMES_PER_SECOND
# Speech stands above the background by a margin, and by a fraction of the way to the peak.
_MIN_MARGIN_DB = 7.0
_HIGH_BAND_FRACTION = 0.25
_LOW_BAND_FRACTION = 0.45
# Vowels show here when hiss hides all else.
_LOW_BAND_HZ = (200, 1000)
# After digital silence anything would be speech, so the background has a floor. It is lowered for very quiet audio, to
# stay a minimum range below the peak.
_BACKGROUND_FLOOR_DBFS = -85.0
_MIN_RANGE_DB = 30.0
# A frame whose samples span no more than this is dither.
_DITHER_SPAN = 2.5 / 32768


def vad_frames(blocks: Iterable[Samples], rate: int, cautious: bool = False) -> Iterator[tuple[Samples, bool]]:
    """Yield the same samples as VAD frames, each with whether it is speech. The last frame may be shorter.

    If `cautious`, all that rises above the background is speech, however faint it is beside the peak.
    """
    frame_size = rate // VAD_FRAMES_PER_SECOND
    high_band = _EnergyDetector(0.0 if cautious else _HIGH_BAND_FRACTION)
    low_band = _EnergyDetector(0.0 if cautious else _LOW_BAND_FRACTION)
    window = np.hanning(frame_size)
    low_bins = slice(*(hertz // VAD_FRAMES_PER_SECOND for hertz in _LOW_BAND_HZ))

    pending = np.empty(0, np.float32)
    for block in blocks:
        pending = np.concatenate((pending, block))
        whole_frames, pending = np.split(pending, [len(pending) // frame_size * frame_size])
        frames = whole_frames.reshape(-1, frame_size)
        # Differencing is the high-pass filter. Neither band hears a DC offset or mains hum.
        high_powers = np.square(np.diff(frames), dtype=np.float64).mean(axis=1).tolist()
        low_spectra = np.fft.rfft(frames * window)[:, low_bins]
        low_powers = np.square(np.abs(low_spectra) / frame_size).sum(axis=1).tolist()
        spans = np.ptp(frames, axis=1).tolist()
        for frame, high_power, low_power, span in zip(frames, high_powers, low_powers, spans, strict=True):
            high_band.add(high_power)
            low_band.add(low_power)
            stands_out = high_band.stands_out(high_power) or low_band.stands_out(low_power)
            yield frame, stands_out and span > _DITHER_SPAN
    if len(pending):
        yield pending, False


class _EnergyDetector:
    """Tracks one band's recent levels. Its threshold is at least `fraction` of the way from background to peak."""

    def __init__(self, fraction: float) -> None:
        self._fraction = fraction
        self._latest_powers: deque[float] = deque(maxlen=_SMOOTHING_FRAMES)
        self._levels_db: deque[float] = deque(maxlen=_HISTORY_FRAMES)

    def add(self, power: float) -> None:
        """Take in the next frame's power."""
        self._latest_powers.append(power)
        self._levels_db.append(_decibels(sum(self._latest_powers) / len(self._latest_powers)))

    def stands_out(self, power: float) -> bool:
        """Whether a frame of this power is above the current threshold."""
        peak_db = max(self._levels_db)
        floor_db = min(_BACKGROUND_FLOOR_DBFS, peak_db - _MIN_RANGE_DB)
        background_db = max(min(self._levels_db), floor_db)
        margin_db = max(_MIN_MARGIN_DB, self._fraction * (peak_db - background_db))
        return _decibels(power) > background_db + margin_db


def _decibels(power: float) -> float:
    return 10 * log10(power + 1e-20)
