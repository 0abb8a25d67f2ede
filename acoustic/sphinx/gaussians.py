"""The Gaussian mixtures of a phonetically tied PocketSphinx model.

Each phone has one codebook of Gaussians for each feature stream. Its senones, the tied HMM states, differ only in the
mixture weights that they give to the codebook.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.sphinx.parameter_files import read_gaussians, write_gaussians
from relisten.acoustic.sphinx.phone_sets import parse_binary_header, read_phones
from relisten.lm.arrays import Doubles

_VARIANCE_FLOOR = 1e-4
# A mixture weight is stored as a byte that counts steps of this size, in natural logs, down from 1.
_LOG_WEIGHT_STEP = 1024 * math.log(1.0001)


@dataclass(frozen=True)
class Gaussians:
    """A model's diagonal Gaussians. `means` and `variances` are phones x streams x codewords x dimensions."""

    means: Doubles
    variances: Doubles

    def write(self, means: Path, variances: Path) -> None:
        """Write the two files from which PocketSphinx loads them."""
        write_gaussians(means, self.means)
        write_gaussians(variances, self.variances)


@dataclass(frozen=True)
class TiedMixtures:
    """A model's phones, Gaussians and mixture weights. `log_weights` is senones x streams x codewords."""

    phones: tuple[str, ...]
    gaussians: Gaussians
    log_weights: NDArray[np.float32]

    @classmethod
    def read(cls, folder: Path) -> "TiedMixtures":
        """Read a model folder. The files are trusted: they come with PocketSphinx."""
        means = read_gaussians(folder / "means")
        variances = read_gaussians(folder / "variances")
        _, streams, codewords, _ = means.shape
        senones = parse_binary_header((folder / "mdef").read_bytes()).senone_count
        # The weights are the end of the file, after a header of varying length.
        steps = np.fromfile(folder / "sendump", np.uint8)[-streams * codewords * senones :]
        log_weights = steps.reshape(streams, codewords, senones).transpose(2, 0, 1) * np.float32(-_LOG_WEIGHT_STEP)
        return cls(read_phones(folder), Gaussians(means, np.maximum(variances, _VARIANCE_FLOOR)), log_weights)
