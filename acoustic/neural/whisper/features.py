"""Whisper's input: a log-mel spectrogram with a frame every 10 ms."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from relisten.acoustic.neural.int8_product import Floats

SAMPLE_RATE = 16_000
HOP_SAMPLES = 160

_FFT_SAMPLES = 400
_DYNAMIC_RANGE_DECADES = 8
_LOWEST_POWER = 1e-10
# Slaney's mel scale is linear up to 1 kHz, which is 15 mels, and logarithmic above.
_KNEE_HZ = 1000
_KNEE_MELS = 15
_LOG_STEP_PER_MEL = np.log(6.4) / 27


def log_mel(samples: Floats, bands: int, frames: int) -> Floats:
    """The features (frames x bands) of `samples`, followed by as much digital silence as fills `frames`."""
    sounding_frames = min(frames, (len(samples) + _FFT_SAMPLES // 2) // HOP_SAMPLES + 1)
    filled = np.pad(samples, (0, frames * HOP_SAMPLES - len(samples)))
    centred = np.pad(filled, _FFT_SAMPLES // 2, mode="reflect")
    windows = sliding_window_view(centred, _FFT_SAMPLES)[::HOP_SAMPLES][:sounding_frames]
    spectra = np.fft.rfft(windows * np.hanning(_FFT_SAMPLES + 1)[:-1].astype(np.float32))
    power = np.ascontiguousarray((np.square(spectra.real) + np.square(spectra.imag)).T)
    mel_power = np.zeros((bands, frames), np.float32)
    for band, (bins, weights) in enumerate(_mel_filters(bands)):
        mel_power[band, :sounding_frames] = (power[bins] * weights).sum(axis=0)
    decades = np.log10(np.maximum(mel_power, _LOWEST_POWER))
    decades = np.maximum(decades, decades.max() - _DYNAMIC_RANGE_DECADES)
    return np.ascontiguousarray(((decades + 4) / 4).T, np.float32)


@cache
def _mel_filters(bands: int) -> list[tuple[NDArray[np.intp], Floats]]:
    """Triangular filters of equal area: the frequency bins of each, and their weights as a column."""
    top_mels = _KNEE_MELS + np.log(SAMPLE_RATE / 2 / _KNEE_HZ) / _LOG_STEP_PER_MEL
    mels = np.linspace(0, top_mels, bands + 2)
    corners_hz = _KNEE_HZ * np.where(
        mels < _KNEE_MELS, mels / _KNEE_MELS, np.exp((mels - _KNEE_MELS) * _LOG_STEP_PER_MEL)
    )
    bins_hz = np.fft.rfftfreq(_FFT_SAMPLES, 1 / SAMPLE_RATE)
    filters = []
    for corners in sliding_window_view(corners_hz, 3):
        triangle = np.interp(bins_hz, corners, [0, 2 / (corners[2] - corners[0]), 0])
        bins = np.flatnonzero(triangle)
        filters.append((bins, triangle[bins, None].astype(np.float32)))
    return filters
