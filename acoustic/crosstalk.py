"""Silences a channel where it holds only a faint copy of another, which would be transcribed twice.

A copy is told by its coherence with the louder channel, so a quiet speaker who talks over a loud one is kept.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from relisten.acoustic.audio_files import Block

# Coherence is measured over a window.
_WINDOW_S = 0.5
_PARTS_PER_WINDOW = 10
_LONGEST_DELAY_S = 0.06
_SPECTRUM_S = 0.064
_SPECTRA_PER_LENGTH = 4
_SPEECH_BAND_HZ = (150, 4000)
# A copy is at least 6 dB fainter than its source, which explains at least this much of its power.
_LEAST_POWER_RATIO = 4
_LEAST_COHERENCE = 0.6
_FEWEST_SPECTRA = 12


def without_crosstalk(blocks: Iterable[Block], number: int) -> Iterator[Block]:
    """Yield the same audio with the crosstalk in the channel `number` silenced. The blocks' size has no effect."""
    for (rate, count), alike in groupby(blocks, key=lambda block: (block.rate, block.frames.shape[1])):
        if count == 1 or number > count:
            yield from alike
            continue
        windows = ((frames, _copy_ratio(frames, number - 1, rate)) for frames in _windows(alike, rate))
        ratio_before = 0.0
        for (frames, ratio), (_, ratio_after) in pairwise(chain(windows, [(np.empty(0, np.float32), 0.0)])):
            yield Block(_silenced(frames, number - 1, ratio, max(ratio_before, ratio_after)), rate)
            ratio_before = ratio


def _windows(blocks: Iterable[Block], rate: int) -> Iterator[NDArray[np.float32]]:
    size = max(round(_WINDOW_S * rate), 1)
    pending: list[NDArray[np.float32]] = []
    for block in blocks:
        frames = np.concatenate([*pending, block.frames])
        *whole, rest = np.split(frames, range(size, len(frames) + 1, size))
        yield from whole
        pending = [rest]
    yield from (rest for rest in pending if len(rest))


def _silenced(frames: NDArray[np.float32], channel: int, ratio: float, neighbours_ratio: float) -> NDArray[np.float32]:
    """Silence a window that is a copy. In one beside it the turn may change, so silence the parts that are as faint."""
    frames = frames.copy()
    if ratio:
        frames[:, channel] = 0
    elif neighbours_ratio:
        greatest_ratio = min(_LEAST_POWER_RATIO * neighbours_ratio, 1 / _LEAST_POWER_RATIO)
        for part in np.array_split(frames, min(_PARTS_PER_WINDOW, len(frames))):
            powers = part.var(axis=0)
            if powers[channel] < greatest_ratio * powers.max():
                part[:, channel] = 0
    return frames


def _copy_ratio(frames: NDArray[np.float32], channel: int, rate: int) -> float:
    """The power of the channel over that of its source, if it is a copy, and otherwise 0."""
    length = round(_SPECTRUM_S * rate)
    step = length // _SPECTRA_PER_LENGTH
    if step < 1 or len(frames) < length + _FEWEST_SPECTRA * step or not np.isfinite(frames).all():
        return 0.0
    by_channel = np.ascontiguousarray(frames.T, np.float64)
    powers = by_channel.var(axis=1)
    louder = np.flatnonzero(powers > _LEAST_POWER_RATIO * powers[channel])
    if not len(louder) or not powers[channel]:
        return 0.0
    delayed = [_delayed_to_match(by_channel[other], by_channel[channel], rate) for other in louder]
    pieces = sliding_window_view(np.array([by_channel[channel], *delayed]), length, axis=1)[:, ::step]
    band = slice(*(round(hertz * _SPECTRUM_S) for hertz in _SPEECH_BAND_HZ))
    own, *sources = np.fft.rfft(pieces * np.hanning(length))[:, :, band]
    own_power = np.square(np.abs(own)).sum()
    for source, source_power in zip(sources, powers[louder], strict=True):
        shared = np.square(np.abs((own * source.conj()).sum(axis=0)))
        explained_power = (shared / (np.square(np.abs(source)).sum(axis=0) + 1e-20)).sum()
        if explained_power > _LEAST_COHERENCE * own_power:
            return float(powers[channel] / source_power)
    return 0.0


def _delayed_to_match(source: NDArray[np.float64], copy: NDArray[np.float64], rate: int) -> NDArray[np.float64]:
    """Shift `source` by the delay at which its whitened cross-correlation (GCC-PHAT) with `copy` peaks."""
    cross_spectrum = np.fft.rfft(copy) * np.fft.rfft(source).conj()
    correlation = np.fft.irfft(cross_spectrum / (np.abs(cross_spectrum) + 1e-20), len(copy))
    delay = int(np.abs(correlation[: round(_LONGEST_DELAY_S * rate)]).argmax())
    return np.roll(source, delay)
