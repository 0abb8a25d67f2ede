"""Running wav2vec2's convolutional front end, a few frames at a time.

Its first layer has 3,200 vectors for each second, so a whole utterance would take hundreds of megabytes, and every step
would wait for memory. Only the group norm after that layer needs the whole utterance. But that layer is linear, so the
mean and the variance of its outputs follow from those of its inputs, and the norm can be folded into its filters.
"""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_session import open_session

FRONT_END_GRAPH_FILE = "front_end.onnx"
FIRST_LAYER_FILE = "first_layer.npz"
NORM_EPSILON = 1e-5

_FRAMES_PER_RUN = 32


class FrontEnd:
    """The front end of a converted model. Frames start `frame_samples` apart, and each covers `span_samples`."""

    def __init__(self, folder: Path, threads: int, frame_samples: int, span_samples: int) -> None:
        self._session = open_session(folder / FRONT_END_GRAPH_FILE, threads)
        self._frame_samples = frame_samples
        self._span_samples = span_samples
        with np.load(folder / FIRST_LAYER_FILE) as arrays:
            self._first_layer = dict(arrays)

    def features(self, samples: Floats) -> Floats:
        """Frames x channels, for samples that fill at least one frame."""
        kernel = len(self._first_layer["filters"])
        stride = int(self._first_layer["stride"])
        patches = np.ascontiguousarray(sliding_window_view(samples, kernel)[::stride])
        filters, biases = self._normalised_filters(patches)
        patches_per_frame = self._frame_samples // stride
        patches_in_span = (self._span_samples - kernel) // stride + 1
        patches_in_run = (_FRAMES_PER_RUN - 1) * patches_per_frame + patches_in_span
        runs = []
        for start in range(0, len(patches) - patches_in_span + 1, _FRAMES_PER_RUN * patches_per_frame):
            inputs = {"patches": patches[start : start + patches_in_run], "filters": filters, "biases": biases}
            runs.append(self._session.run(None, inputs)[0])
        return np.concatenate(runs)

    def _normalised_filters(self, patches: Floats) -> tuple[Floats, Floats]:
        """The first layer's filters (taps x channels) and biases, with the group norm over these patches folded in."""
        layer = self._first_layer
        filters = layer["filters"]
        if "norm_gains" not in layer:
            return filters, layer["biases"]
        # einsum does not call BLAS, which would start a thread for each core.
        mean = patches.mean(axis=0, dtype=np.float64)
        centred = patches - mean
        covariance = np.einsum("pi,pj->ij", centred, centred) / len(patches)
        variances = np.einsum("ic,ij,jc->c", filters, covariance, filters)
        scales = layer["norm_gains"] / np.sqrt(variances + NORM_EPSILON)
        biases = layer["norm_biases"] - scales * np.einsum("i,ic->c", mean, filters)
        return (filters * scales).astype(np.float32), biases.astype(np.float32)
