"""A wav2vec2 model that comes as an ONNX export, as Optimum writes it. The graph is run as it is."""

import shutil
from pathlib import Path

import numpy as np

from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_session import open_session
from relisten.acoustic.neural.sources import EXPORT_WEIGHTS_SUFFIXES
from relisten.common.errors import InputError

_DTYPE_BY_ONNX_TYPE = {
    "tensor(float)": np.float32,
    "tensor(float16)": np.float16,
    "tensor(int32)": np.int32,
    "tensor(int64)": np.int64,
}
_MASK_INPUT = "attention_mask"
_TRIAL_FRAMES = 3


class ExportedGraph:
    """A graph from samples (1 x samples), and perhaps a mask for them, to logits (1 x frames x labels)."""

    def __init__(self, path: Path, threads: int) -> None:
        self._session = open_session(path, threads)

    def logits(self, samples: Floats) -> Floats:
        """Frames x labels."""
        inputs = {}
        for declared in self._session.get_inputs():
            values = np.ones_like(samples) if declared.name == _MASK_INPUT else samples
            inputs[declared.name] = values[None].astype(_DTYPE_BY_ONNX_TYPE[declared.type])
        return np.asarray(self._session.run(None, inputs)[0][0], np.float32)


def copy_export(export: Path, output: Path, *, frame_samples: int, span_samples: int, label_count: int) -> None:
    """Copy an export and its weights into the folder `output`, and check there that it runs and fits the model."""
    for suffix in ("", *EXPORT_WEIGHTS_SUFFIXES):
        file = export.with_name(export.name + suffix)
        if file.is_file():
            shutil.copyfile(file, output / file.name)
    remedy = "export it with: optimum-cli export onnx --task automatic-speech-recognition"
    silence = np.zeros(span_samples + (_TRIAL_FRAMES - 1) * frame_samples, np.float32)
    try:
        shape = ExportedGraph(output / export.name, threads=1).logits(silence).shape
    # ONNX Runtime's errors have no base class of their own.
    except Exception:
        raise InputError(f"{export}: does not run as an ONNX graph over any number of samples; {remedy}") from None
    if shape != (_TRIAL_FRAMES, label_count):
        raise InputError(f"{export}: does not give a score for each of {label_count} labels in each frame; {remedy}")
