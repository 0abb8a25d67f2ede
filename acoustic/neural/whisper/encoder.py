"""Running Whisper's encoder over a full window, or with the silence after the audio thinned out.

Whisper always expects 30 s, and repeats itself if the padding is simply left off. But silent positions differ only in
their position embedding, so one in every few can stand for its neighbours: attention to it is multiplied by their
number, in the encoder and in the decoder alike.
"""

from functools import cache, partial
from pathlib import Path
from threading import Lock
from typing import NamedTuple

import numpy as np

from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_session import open_session
from relisten.acoustic.neural.whisper.dimensions import Dimensions
from relisten.acoustic.neural.whisper.features import HOP_SAMPLES, SAMPLE_RATE, log_mel

GRAPH_FILE = "encoder.onnx"

POSITION_SAMPLES = 2 * HOP_SAMPLES
POSITION_S = POSITION_SAMPLES / SAMPLE_RATE

_UNTHINNED_SILENT_POSITIONS = 25
# Whisper base still works at 16, and breaks down where one position stands for 40 or so.
_SILENT_POSITIONS_PER_ROW = 7


class EncoderStates(NamedTuple):
    """The encoder's output (rows x width), and the log of the number of positions that each row stands for."""

    states: Floats
    log_counts: Floats


class Encoder:
    """The encoder of a converted model. Its graph is opened by the first window, on whichever thread that comes."""

    def __init__(self, folder: Path, sizes: Dimensions, threads: int) -> None:
        self._sizes = sizes
        self._open_session = cache(partial(open_session, folder / GRAPH_FILE, threads))
        self._opening = Lock()

    def encode(self, samples: Floats, crop: bool) -> EncoderStates:
        """Encode one window, thinning its silence if `crop` is set. The first rows are the audio's own positions."""
        window = self._sizes.audio_positions
        unthinned = min(window, len(samples) // POSITION_SAMPLES + _UNTHINNED_SILENT_POSITIONS) if crop else window
        starts = np.concatenate([np.arange(unthinned), np.arange(unthinned, window, _SILENT_POSITIONS_PER_ROW)])
        counts = np.diff(starts, append=window)
        positions = (starts + counts // 2).astype(np.int64)
        log_counts = np.log(counts).astype(np.float32)
        # All thinned rows share the features of the first. One more position keeps the convolutions' edge off it.
        features = log_mel(samples, self._sizes.mel_bands, frames=2 * min(window, unthinned + 2))
        inputs = {
            "features": features[None],
            "sources": np.minimum(positions, unthinned),
            "positions": positions,
            "log_counts": log_counts[:, None],
        }
        with self._opening:
            session = self._open_session()
        return EncoderStates(session.run(None, inputs)[0][0], log_counts)
