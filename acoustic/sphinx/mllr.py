"""Speaker adaptation: moves a model's Gaussians towards one voice, by maximum likelihood linear regression (MLLR).

A minute of speech reaches few of the 16,000 Gaussians. So the change is made in layers, each fitted to what the one
before left unexplained and held back by a prior: an affine map of all means, one for each broad class of phones, a
shift for each phone, and a shift for each Gaussian. The variances get one scale for each dimension.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.sphinx.aligner import AlignedFrames
from relisten.acoustic.sphinx.gaussians import Gaussians, TiedMixtures
from relisten.lexicon.english.phones import PHONES, SONORANTS, VOWELS
from relisten.lm.arrays import Doubles

# How many frames each layer's prior counts for. Chosen on dev.
_SPEECH_PRIOR_FRAMES = 400
_CLASS_PRIOR_FRAMES = 1200
_PHONE_PRIOR_FRAMES = 120
_GAUSSIAN_PRIOR_FRAMES = 10


@dataclass(frozen=True)
class MllrStatistics:
    """The sufficient statistics of a speaker's frames, for each Gaussian.

    `frames` is its occupancy: the frames that it accounts for. `sums` and `squares` add up those frames and their
    squares. All are phones x streams x codewords x dimensions, with a single dimension for `frames`.
    """

    frames: Doubles
    sums: Doubles
    squares: Doubles

    def plus_faded(self, earlier: "MllrStatistics", fading: float) -> "MllrStatistics":
        """Return these statistics plus the `earlier` ones, which are scaled down by `fading`."""
        return MllrStatistics(
            frames=self.frames + fading * earlier.frames,
            sums=self.sums + fading * earlier.sums,
            squares=self.squares + fading * earlier.squares,
        )


def accumulate_statistics(
    model: TiedMixtures, gaussians: Gaussians, frames: AlignedFrames, weights: Doubles
) -> tuple[MllrStatistics, float]:
    """Return the statistics of aligned frames, and their log likelihood under `gaussians` up to a constant.

    Each frame counts by its entry in `weights`.
    """
    statistics = MllrStatistics(
        frames=np.zeros((*gaussians.means.shape[:3], 1)),
        sums=np.zeros_like(gaussians.means),
        squares=np.zeros_like(gaussians.means),
    )
    log_likelihood = 0.0
    for phone in np.unique(frames.phone):
        rows = frames.phone == phone
        features = frames.features[rows].transpose(1, 0, 2)  # streams x frames x dimensions
        # From here on, streams x codewords x frames.
        scores = _log_densities(features, gaussians.means[phone], gaussians.variances[phone])
        scores += model.log_weights[frames.senone[rows]].transpose(1, 2, 0)
        best = scores.max(axis=1, keepdims=True)
        posteriors = np.exp(scores - best)
        totals = posteriors.sum(axis=1, keepdims=True)
        log_likelihood += float(((best + np.log(totals)) * weights[rows]).sum())
        posteriors *= weights[rows] / totals

        statistics.frames[phone] = posteriors.sum(axis=2, keepdims=True)
        statistics.sums[phone] = posteriors @ features
        statistics.squares[phone] = posteriors @ features**2
    return statistics, log_likelihood


def _log_densities(features: Doubles, means: Doubles, variances: Doubles) -> Doubles:
    """Score one phone's diagonal Gaussians, with the square multiplied out so that matrix products do the work."""
    precisions = 1 / variances
    scores: Doubles = (means * precisions) @ features.mT - 0.5 * precisions @ features.mT**2
    scores += 0.5 * (np.log(precisions) - means**2 * precisions).sum(axis=2, keepdims=True)
    return scores


def adapt_gaussians(model: TiedMixtures, statistics: MllrStatistics, coarse: bool = False) -> Gaussians:
    """Return the model's Gaussians, adapted to the speaker of these statistics.

    `coarse` keeps to the first layer, for decoding the same speech again: the others would learn its errors.
    """
    means = model.gaussians.means.copy()
    variances = model.gaussians.variances
    is_speech = np.isin(model.phones, list(PHONES))
    _transform_means(means, variances, statistics, is_speech, _SPEECH_PRIOR_FRAMES)
    if coarse:
        return Gaussians(means, _scale_variances(means, variances, statistics, is_speech))

    is_vowel = np.isin(model.phones, list(VOWELS))
    is_sonorant = np.isin(model.phones, list(SONORANTS))
    is_obstruent = is_speech & ~is_vowel & ~is_sonorant
    for is_in_class in (is_vowel, is_sonorant, is_obstruent):
        _transform_means(means, variances, statistics, is_in_class, _CLASS_PRIOR_FRAMES)
    means += _shift_of_each_phone(means, variances, statistics)
    scaled_variances = _scale_variances(means, variances, statistics, is_speech)
    means += _shift_of_each_gaussian(means, statistics)
    return Gaussians(means, scaled_variances)


def _transform_means(
    means: Doubles, variances: Doubles, statistics: MllrStatistics, phones: NDArray[np.bool_], prior_frames: float
) -> None:
    """Apply one affine map in each stream to the means of the chosen `phones`, in place."""
    for stream in range(means.shape[1]):
        chosen = (phones, stream)
        means[chosen] += _fit_affine_shift(
            means[chosen], variances[chosen], statistics.frames[chosen], statistics.sums[chosen], prior_frames
        )


def _fit_affine_shift(
    means: Doubles, variances: Doubles, occupancy: Doubles, sums: Doubles, prior_frames: float
) -> Doubles:
    """Return the affine function of the means that best explains how far the speaker's frames lie from them.

    The arrays are one stream's, as phones x codewords x dimensions. Each dimension is a weighted ridge regression.
    """
    dimensions = means.shape[-1]
    inputs = np.column_stack((means.reshape(-1, dimensions), np.ones(means.size // dimensions)))
    weights = (occupancy / variances).reshape(-1, dimensions).T
    weighted_residuals = ((sums - occupancy * means) / variances).reshape(-1, dimensions).T
    # The prior is frames that lie just on the means, with the inputs uncorrelated.
    typical_variances = np.median(variances.reshape(-1, dimensions), axis=0)
    ridge = np.diag((inputs**2).mean(axis=0)) / typical_variances[:, None, None]
    normal_matrices = (inputs.T * weights[:, None]) @ inputs + prior_frames * ridge
    coefficients = np.linalg.solve(normal_matrices, (weighted_residuals @ inputs)[..., None])
    shift: Doubles = (inputs @ coefficients[..., 0].T).reshape(means.shape)
    return shift


def _shift_of_each_phone(means: Doubles, variances: Doubles, statistics: MllrStatistics) -> Doubles:
    """Return the MAP estimate of a shift that all of a phone's Gaussians share."""
    weighted_residuals = ((statistics.sums - statistics.frames * means) / variances).sum(axis=2, keepdims=True)
    precision = (statistics.frames / variances).sum(axis=2, keepdims=True)
    prior_precision = _PHONE_PRIOR_FRAMES / np.median(variances, axis=2, keepdims=True)
    shift: Doubles = weighted_residuals / (precision + prior_precision)
    return shift


def _shift_of_each_gaussian(means: Doubles, statistics: MllrStatistics) -> Doubles:
    """Return the MAP estimate of each mean's own shift."""
    return (statistics.sums - statistics.frames * means) / (statistics.frames + _GAUSSIAN_PRIOR_FRAMES)


def _scale_variances(
    means: Doubles, variances: Doubles, statistics: MllrStatistics, is_speech: NDArray[np.bool_]
) -> Doubles:
    """Scale the speech phones' variances, in each stream and dimension, to the frames' spread around `means`."""
    squared_distances = (statistics.squares - 2 * means * statistics.sums + statistics.frames * means**2) / variances
    observed = squared_distances[is_speech].sum(axis=(0, 2), keepdims=True) + _SPEECH_PRIOR_FRAMES
    expected = statistics.frames[is_speech].sum(axis=(0, 2), keepdims=True) + _SPEECH_PRIOR_FRAMES
    return np.where(is_speech[:, None, None, None], variances * observed / expected, variances)
