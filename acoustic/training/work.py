"""What the stages of training share: the cepstra of each take, and the folder of a model in the making."""

from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.parameter_files import write_array, write_gaussians
from relisten.acoustic.training.definition import SILENCE
from relisten.lm.arrays import Doubles

CEPSTRA = 13
_FRONT_END = {"lowerf": 130, "upperf": 6800, "nfilt": 25, "transform": "dct", "lifter": 22, "remove_noise": "yes"}


def write_cepstra(work: Path, take: str, cepstra: Doubles) -> None:
    (work / f"{take}.mfc").write_bytes(cepstra.size.to_bytes(4, "little") + cepstra.astype("<f4").tobytes())


def read_cepstra(work: Path, take: str) -> Doubles:
    return np.fromfile(work / f"{take}.mfc", "<f4")[1:].reshape(-1, CEPSTRA).astype(np.float64)


def start_model(folder: Path, means: Doubles, variances: Doubles, features: str) -> None:
    """With one Gaussian in each state. `features` is PocketSphinx's name for them."""
    folder.mkdir(exist_ok=True)
    write_gaussians(folder / "means", means[:, None, None])
    write_gaussians(folder / "variances", variances[:, None, None])
    write_array(folder / "mixture_weights", np.ones((len(means), 1, 1)))
    settings = {**_FRONT_END, "ncep": CEPSTRA, "ceplen": CEPSTRA, "feat": features, "cmn": "batch", "model": "cont"}
    (folder / "feat.params").write_text("".join(f"-{name} {value}\n" for name, value in settings.items()))
    (folder / "noisedict").write_text("".join(f"{word} {SILENCE}\n" for word in ("<s>", "</s>", "<sil>")))
