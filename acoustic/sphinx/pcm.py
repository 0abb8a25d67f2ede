"""Converts samples to the 16-bit PCM that PocketSphinx takes."""

import numpy as np

from relisten.acoustic.audio import Samples
from relisten.acoustic.sphinx import stock

_FULL_SCALE = 32768
# Audio that spans no more 16-bit steps than this is silence, which mean normalisation would blow up into words.
_MAX_SILENT_STEPS = 8
# Quieter audio is raised to this peak, or rounding to 16 bits would blur it.
_MIN_PEAK = 0.03
_MIN_SAMPLES = stock.SAMPLE_RATE // 10


def audible_pcm(samples: Samples) -> bytes:
    """Convert a whole segment, scaled if it is faint or would clip. Gives nothing if it cannot hold speech."""
    if len(samples) < _MIN_SAMPLES or float(np.ptp(samples)) <= _MAX_SILENT_STEPS / _FULL_SCALE:
        return b""
    peak = float(np.abs(samples).max())
    target_peak = min(max(peak, _MIN_PEAK), 1)
    return as_pcm(samples, gain=target_peak / peak)


def as_pcm(samples: Samples, gain: float = 1.0) -> bytes:
    """Convert samples times `gain`, clipping them at full scale."""
    rounded = np.rint(samples * (_FULL_SCALE * gain))
    return bytes(rounded.clip(-_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16))
