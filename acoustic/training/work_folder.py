"""The files in training's scratch folder: the cepstra of each take, and the models in the making.

A take is one recording at one speed. It is named by a number.
"""

from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.parameter_files import write_array, write_gaussians
from relisten.acoustic.training.definition import SILENCE
from relisten.lm.arrays import Doubles

CEPSTRA_PER_FRAME = 13
_FRONT_END = {"lowerf": 130, "upperf": 6800, "nfilt": 25, "transform": "dct", "lifter": 22, "remove_noise": "yes"}


def write_cepstra(work: Path, take: str, cepstra: Doubles) -> None:
    """Write frames x cepstra as sphinxtrain reads them: the number of values, and the values as float32."""
    (work / f"{take}.mfc").write_bytes(cepstra.size.to_bytes(4, "little") + cepstra.astype("<f4").tobytes())


def read_cepstra(work: Path, take: str) -> Doubles:
    """Return a take's frames x cepstra."""
    return np.fromfile(work / f"{take}.mfc", "<f4")[1:].reshape(-1, CEPSTRA_PER_FRAME).astype(np.float64)


def write_initial_model(folder: Path, means: Doubles, variances: Doubles, feature_type: str) -> None:
    """Write a model with one Gaussian in each state, except for its definition and its transitions.

    `means` and `variances` are states x dimensions. `feature_type` is PocketSphinx's name for the features.
    """
    folder.mkdir(exist_ok=True)
    write_gaussians(folder / "means", means[:, None, None])
    write_gaussians(folder / "variances", variances[:, None, None])
    write_array(folder / "mixture_weights", np.ones((len(means), 1, 1)))
    settings = {
        **_FRONT_END,
        "ncep": CEPSTRA_PER_FRAME,
        "ceplen": CEPSTRA_PER_FRAME,
        "feat": feature_type,
        "cmn": "batch",
        "model": "cont",
    }
    (folder / "feat.params").write_text("".join(f"-{name} {value}\n" for name, value in settings.items()))
    (folder / "noisedict").write_text("".join(f"{word} {SILENCE}\n" for word in ("<s>", "</s>", "<sil>")))
