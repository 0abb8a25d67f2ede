"""The Gaussians of a phonetically tied PocketSphinx model: each phone has a codebook that its senones weight."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.sphinx.parameter_files import read_gaussians, write_gaussians
from relisten.acoustic.sphinx.phone_sets import binary_counts, read_phones
from relisten.lm.arrays import Doubles

_VARIANCE_FLOOR = 1e-4
# A stored mixture weight counts steps of this size down from 1.
_WEIGHT_STEP = 1024 * math.log(1.0001)


@dataclass(frozen=True)
class Gaussians:
    """`means` and `variances` are phones x streams x codewords x dimensions."""

    means: Doubles
    variances: Doubles

    def write(self, means: Path, variances: Path) -> None:
        write_gaussians(means, self.means)
        write_gaussians(variances, self.variances)


@dataclass(frozen=True)
class TiedMixtures:
    """`log_weights` is senones x streams x codewords."""

    phones: tuple[str, ...]
    gaussians: Gaussians
    log_weights: NDArray[np.float32]

    @classmethod
    def read(cls, folder: Path) -> "TiedMixtures":
        """The files are trusted: they come with PocketSphinx."""
        means = read_gaussians(folder / "means")
        variances = read_gaussians(folder / "variances")
        _, streams, codewords, _ = means.shape
        senones = binary_counts((folder / "mdef").read_bytes())[0][4]
        steps = np.fromfile(folder / "sendump", np.uint8)[-streams * codewords * senones :]
        weights = steps.reshape(streams, codewords, senones).transpose(2, 0, 1) * np.float32(-_WEIGHT_STEP)
        return cls(read_phones(folder), Gaussians(means, np.maximum(variances, _VARIANCE_FLOOR)), weights)
