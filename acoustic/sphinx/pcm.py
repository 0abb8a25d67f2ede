"""Samples as the 16-bit PCM that PocketSphinx takes."""

import numpy as np

from relisten.acoustic.audio import Samples
from relisten.acoustic.sphinx import stock

_FULL_SCALE = 32768
# In 16-bit steps. Mean normalisation would blow anything quieter up into words.
_SILENT_RANGE = 8
# Quieter audio is raised to this, or rounding to 16 bits would blur it.
_LOWEST_PEAK = 0.03
_SHORTEST_SAMPLES = stock.SAMPLE_RATE // 10


def audible_pcm(samples: Samples) -> bytes:
    """A whole piece as PocketSphinx gets it: nothing if it is too short or too quiet to hold speech."""
    if len(samples) < _SHORTEST_SAMPLES or float(np.ptp(samples)) <= _SILENT_RANGE / _FULL_SCALE:
        return b""
    peak = float(np.abs(samples).max())
    return as_pcm(samples, min(max(peak, _LOWEST_PEAK), 1) / peak)


def as_pcm(samples: Samples, gain: float = 1.0) -> bytes:
    return bytes(np.rint(samples * (_FULL_SCALE * gain)).clip(-_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16))
