"""The Gaussians of a phonetically tied PocketSphinx model: each phone has a codebook that its senones weight."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.phone_sets import read_phones

Doubles = NDArray[np.float64]

_HEADER_END = b"endhdr\n"
_BYTE_ORDER = 0x11223344
_VARIANCE_FLOOR = 1e-4
# A stored mixture weight counts steps of this size down from 1.
_WEIGHT_STEP = 1024 * math.log(1.0001)


@dataclass(frozen=True)
class Gaussians:
    """`means` and `variances` are phones x streams x codewords x dimensions."""

    means: Doubles
    variances: Doubles

    def write(self, means: Path, variances: Path) -> None:
        phones, streams, codewords, width = self.means.shape
        sizes = np.array([_BYTE_ORDER, phones, streams, codewords, *[width] * streams, self.means.size], "<u4")
        for path, values in ((means, self.means), (variances, self.variances)):
            path.write_bytes(b"s3\nversion 1.0\n" + _HEADER_END + sizes.tobytes() + values.astype("<f4").tobytes())


@dataclass(frozen=True)
class TiedMixtures:
    """`log_weights` is senones x streams x codewords."""

    phones: tuple[str, ...]
    gaussians: Gaussians
    log_weights: NDArray[np.float32]

    @classmethod
    def read(cls, folder: Path) -> "TiedMixtures":
        """The files are trusted: they come with PocketSphinx."""
        means, variances = _parameters(folder / "means"), _parameters(folder / "variances")
        _, streams, codewords, _ = means.shape
        definition = (folder / "mdef").read_bytes()
        counts_at = 12 + int.from_bytes(definition[8:12], "little")
        senones = int(np.frombuffer(definition, "<i4", 10, counts_at)[4])
        steps = np.fromfile(folder / "sendump", np.uint8)[-streams * codewords * senones :]
        weights = steps.reshape(streams, codewords, senones).transpose(2, 0, 1) * np.float32(-_WEIGHT_STEP)
        return cls(read_phones(folder), Gaussians(means, np.maximum(variances, _VARIANCE_FLOOR)), weights)


def _parameters(path: Path) -> Doubles:
    data = path.read_bytes().partition(_HEADER_END)[2]
    _, phones, streams, codewords, width = np.frombuffer(data, "<u4", 5).tolist()
    values = np.frombuffer(data, "<f4", phones * streams * codewords * width, 4 * (5 + streams))
    return values.reshape(phones, streams, codewords, width).astype(np.float64)
