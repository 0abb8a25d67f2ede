"""A wav2vec2 model, ready to turn samples into the log probabilities of its CTC labels."""

from functools import cache, partial
from pathlib import Path
from threading import Lock

import numpy as np

from relisten.acoustic.neural.cache import CachedModel, cached_model
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_session import open_session
from relisten.acoustic.neural.sources import resolve_source
from relisten.acoustic.neural.wav2vec2.conversion import (
    SAMPLE_RATE,
    TRANSFORMER_GRAPH_FILE,
    WAV2VEC2_CONVERTER,
    Description,
)
from relisten.acoustic.neural.wav2vec2.exported import ExportedGraph
from relisten.acoustic.neural.wav2vec2.front_end import FrontEnd

_VARIANCE_FLOOR = 1e-7


class Wav2Vec2Network:
    """One model. Threads may share it. Its graphs are opened by the first utterance, on whichever thread that comes.

    `labels` names the outputs, with "<blank>" for the blank and " " for the word delimiter. Frame n starts at
    n times `frame_s`.
    """

    def __init__(self, model: CachedModel, threads: int = 1) -> None:
        self._description = Description.read(model.folder)
        self.fingerprint = model.fingerprint
        self.labels = tuple(self._description.labels)
        self.frame_samples = self._description.frame_samples
        self.frame_s = self.frame_samples / SAMPLE_RATE
        self._open_graphs = cache(partial(_open_graphs, model.folder, self._description, threads))
        self._opening = Lock()

    @classmethod
    def open(cls, name_or_folder: str | Path, threads: int = 1) -> "Wav2Vec2Network":
        """Open a model by short name, Hugging Face id or folder. Its first use fetches and converts it."""
        return cls(cached_model(resolve_source(name_or_folder), WAV2VEC2_CONVERTER), threads)

    def log_probabilities(self, samples: Floats) -> Floats:
        """Frames x labels, for an utterance of 16 kHz samples. Attention makes one of over 30 s slow."""
        if len(samples) < self._description.span_samples:
            return np.zeros((0, len(self.labels)), np.float32)
        if self._description.normalises:
            samples = (samples - samples.mean()) / np.sqrt(samples.var(dtype=np.float64) + _VARIANCE_FLOOR)
        with self._opening:
            graphs = self._open_graphs()
        logits = graphs.logits(samples.astype(np.float32, copy=False))
        shifted = logits - logits.max(axis=1, keepdims=True)
        return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True)), np.float32)


class _ConvertedGraphs:
    def __init__(self, folder: Path, description: Description, threads: int) -> None:
        self._front_end = FrontEnd(folder, threads, description.frame_samples, description.span_samples)
        self._transformer = open_session(folder / TRANSFORMER_GRAPH_FILE, threads)

    def logits(self, samples: Floats) -> Floats:
        features = self._front_end.features(samples)
        return np.asarray(self._transformer.run(None, {"features": features[None]})[0][0])


def _open_graphs(folder: Path, description: Description, threads: int) -> _ConvertedGraphs | ExportedGraph:
    if description.export:
        return ExportedGraph(folder / description.export, threads)
    return _ConvertedGraphs(folder, description, threads)
