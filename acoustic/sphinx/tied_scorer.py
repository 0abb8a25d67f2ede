"""Scores feature frames under the senones of a phonetically tied model, by matrix products over many frames."""

from itertools import pairwise

import numpy as np

from relisten.acoustic.sphinx.gaussians import TiedMixtures
from relisten.common.compiling import kernel
from relisten.lm.arrays import Doubles, Floats, Longs

# The densities of so many frames fit in the processor's cache.
_FRAMES_PER_BATCH = 128
# The floor of a Gaussian's log density, relative to the best one's. Products then stay clear of denormal numbers.
_LOWEST_LOG_DENSITY = -20.0
_SQUARINGS = 8


class TiedMixtureScorer:
    """Computes whole mixtures, where PocketSphinx takes only the best few Gaussians of each."""

    def __init__(self, model: TiedMixtures, phone_of_senone: Longs) -> None:
        means = model.gaussians.means
        precisions = 1 / model.gaussians.variances
        constants = 0.5 * (np.log(precisions) - means**2 * precisions).sum(axis=3, keepdims=True)
        # A log density is linear in a frame's values, their squares, and 1.
        coefficients = np.concatenate((means * precisions, -0.5 * precisions, constants), axis=3)
        self._phone_count, streams, _, terms = coefficients.shape
        self._coefficients = coefficients.swapaxes(0, 1).reshape(streams, -1, terms).astype(np.float32)
        self._weights = np.exp(model.log_weights)
        self._phone_of_senone = phone_of_senone

    def log_likelihoods(self, features: Doubles, senones: Longs) -> Floats:
        """Return senones x frames, each frame up to a constant. `features` is frames x streams x dimensions."""
        order = np.argsort(self._phone_of_senone[senones], kind="stable")
        sorted_senones = senones[order]
        phone_starts = np.searchsorted(self._phone_of_senone[sorted_senones], np.arange(self._phone_count + 1))
        rows_by_phone = [slice(start, end) for start, end in pairwise(phone_starts.tolist())]
        weights_by_phone = [self._weights[sorted_senones[rows]].swapaxes(0, 1).copy() for rows in rows_by_phone]
        scores = np.empty((len(senones), len(features)), np.float32)
        for start in range(0, len(features), _FRAMES_PER_BATCH):
            frames = slice(start, start + _FRAMES_PER_BATCH)
            densities = self._densities(features[frames])
            mixtures = np.empty((len(densities), len(senones), densities.shape[-1]), np.float32)
            for phone, (rows, weights) in enumerate(zip(rows_by_phone, weights_by_phone, strict=True)):
                np.matmul(weights, densities[:, phone], out=mixtures[:, rows])
            scores[order, frames] = np.log(mixtures.prod(axis=0))
        return scores

    def _densities(self, features: Doubles) -> Floats:
        """Return streams x phones x codewords x frames, relative to the best Gaussian of each stream and frame."""
        terms = np.concatenate((features, features**2, np.ones_like(features[:, :, :1])), axis=2)
        densities: Floats = self._coefficients @ np.ascontiguousarray(terms.transpose(1, 2, 0), np.float32)
        for stream in densities:
            _exponentiate(stream, stream.max(axis=0))
        return densities.reshape(len(densities), self._phone_count, -1, len(features))


@kernel(fastmath=True)
def _exponentiate(values: Floats, best: Floats) -> None:
    """Turn log densities, Gaussians x frames, into densities relative to each frame's `best`, in place.

    exp(x) is a short series for x / 256, squared eight times. Unlike a call of `exp`, that vectorises.
    """
    floor = np.float32(_LOWEST_LOG_DENSITY)
    for gaussian in range(values.shape[0]):
        for frame in range(values.shape[1]):
            relative = values[gaussian, frame] - best[frame]
            x = (relative if relative > floor else floor) * np.float32(0.5**_SQUARINGS)
            power = np.float32(1) + x * (np.float32(1) + x * (np.float32(1 / 2) + x * np.float32(1 / 6)))
            for _ in range(_SQUARINGS):
                power *= power
            values[gaussian, frame] = power
