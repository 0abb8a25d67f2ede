"""Running Whisper's encoder over a full window, or over a short clip with stored silence standing in for the rest."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_session import open_session
from relisten.acoustic.neural.whisper.dimensions import Dimensions
from relisten.acoustic.neural.whisper.features import HOP_SAMPLES, SAMPLE_RATE, log_mel

GRAPH_FILE = "encoder.onnx"
SILENCE_FILE = "silence.npy"

POSITION_SAMPLES = 2 * HOP_SAMPLES
POSITION_S = POSITION_SAMPLES / SAMPLE_RATE

# Features are floored 80 dB below their peak, so this is what the padding after speech of ordinary loudness looks like.
_SILENT_FEATURE = -0.65
_CROP_PADDING_POSITIONS = 100
_SILENT_POSITIONS_PER_POOL = 25


class EncoderStates(NamedTuple):
    """The encoder's output (rows x width), and the number of the window's positions that each row stands for."""

    states: Floats
    counts: Floats


class Encoder:
    """The encoder of a converted model."""

    def __init__(self, folder: Path, sizes: Dimensions, threads: int) -> None:
        self._folder = folder
        self._sizes = sizes
        self._session = open_session(folder / GRAPH_FILE, threads)

    def encode(self, samples: Floats, crop: bool) -> EncoderStates:
        """Encode one window. The first rows are the audio's own positions, in order."""
        positions = self._sizes.audio_positions
        if crop:
            positions = min(positions, len(samples) // POSITION_SAMPLES + _CROP_PADDING_POSITIONS)
        states = self._run(log_mel(samples, self._sizes.mel_bands, 2 * positions))
        counts = np.ones(positions, np.float32)
        if positions == self._sizes.audio_positions:
            return EncoderStates(states, counts)
        silence = _pooled(np.load(self._folder / SILENCE_FILE, mmap_mode="r")[positions:])
        return EncoderStates(np.concatenate([states, silence.states]), np.concatenate([counts, silence.counts]))

    def encode_silence(self) -> Floats:
        """The states of a window of nothing but padding, which conversion stores as SILENCE_FILE."""
        return self._run(np.full((2 * self._sizes.audio_positions, self._sizes.mel_bands), _SILENT_FEATURE, np.float32))

    def _run(self, features: Floats) -> Floats:
        states: Floats = self._session.run(None, {"features": features[None]})[0][0]
        return states


def _pooled(states: Floats) -> EncoderStates:
    """Replace runs of silent positions by their means."""
    starts = np.arange(0, len(states), _SILENT_POSITIONS_PER_POOL)
    counts = np.diff(starts, append=len(states)).astype(np.float32)
    return EncoderStates(np.add.reduceat(states, starts) / counts[:, None], counts)
