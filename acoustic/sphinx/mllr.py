"""Move a model's Gaussians towards one speaker, by maximum likelihood linear regression (MLLR).

A minute of speech reaches few of the 16,000 Gaussians. So the change is made in layers, each fitted to what the one
before left unexplained and held back by a prior: an affine map of all means, one for each broad class of phones, a
shift for each phone, and a shift for each Gaussian. The variances get one scale for each dimension.
"""

from dataclasses import dataclass

import numpy as np

from relisten.acoustic.sphinx.aligner import Frames
from relisten.acoustic.sphinx.gaussians import Gaussians, TiedMixtures
from relisten.lexicon.english.phones import PHONES, SONORANTS, VOWELS
from relisten.lm.arrays import Doubles

# How many frames each prior counts for. Chosen on dev.
_SPEECH_PRIOR = 400
_CLASS_PRIOR = 1200
_PHONE_PRIOR = 120
_GAUSSIAN_PRIOR = 10


@dataclass(frozen=True)
class Evidence:
    """For each Gaussian: the frames that it accounts for, their sum, and the sum of their squares."""

    frames: Doubles
    sums: Doubles
    squares: Doubles

    def after(self, earlier: "Evidence", fading: float) -> "Evidence":
        return Evidence(
            self.frames + fading * earlier.frames,
            self.sums + fading * earlier.sums,
            self.squares + fading * earlier.squares,
        )


def observe(model: TiedMixtures, gaussians: Gaussians, frames: Frames, weights: Doubles) -> tuple[Evidence, float]:
    """The evidence of frames that count by their `weights`, and their log likelihood under `gaussians`."""
    sums = np.zeros_like(gaussians.means)
    squares = np.zeros_like(gaussians.means)
    evidence = Evidence(np.zeros((*sums.shape[:3], 1)), sums, squares)
    likelihood = 0.0
    for phone in np.unique(frames.phone):
        rows = frames.phone == phone
        features = frames.features[rows].transpose(1, 0, 2)
        means = gaussians.means[phone]
        precisions = 1 / gaussians.variances[phone]
        # Streams x codewords x frames.
        scores = (means * precisions) @ features.mT - 0.5 * precisions @ features.mT**2
        scores += 0.5 * (np.log(precisions) - means**2 * precisions).sum(axis=2, keepdims=True)
        scores += model.log_weights[frames.senone[rows]].transpose(1, 2, 0)
        shares = np.exp(scores - (best := scores.max(axis=1, keepdims=True)))
        likelihood += float(((best + np.log(totals := shares.sum(axis=1, keepdims=True))) * weights[rows]).sum())
        shares *= weights[rows] / totals
        evidence.frames[phone] = shares.sum(axis=2, keepdims=True)
        sums[phone] = shares @ features
        squares[phone] = shares @ features**2
    return evidence, likelihood


def adapted(model: TiedMixtures, evidence: Evidence, coarse: bool = False) -> Gaussians:
    """`coarse` keeps to the first layer, for decoding the same speech again: the others would learn its errors."""
    means = model.gaussians.means.copy()
    variances = model.gaussians.variances
    frames = evidence.frames
    vowels, sonorants, speech = (np.isin(model.phones, list(kind)) for kind in (VOWELS, SONORANTS, PHONES))
    classes = () if coarse else (vowels, sonorants, speech & ~vowels & ~sonorants)
    for chosen, prior in ((speech, _SPEECH_PRIOR), *((kind, _CLASS_PRIOR) for kind in classes)):
        for stream in range(means.shape[1]):
            cells = chosen, stream
            means[cells] += _regressed(means[cells], variances[cells], frames[cells], evidence.sums[cells], prior)
    if not coarse:
        pull = ((evidence.sums - frames * means) / variances).sum(axis=2, keepdims=True)
        stiffness = _PHONE_PRIOR / np.median(variances, axis=2, keepdims=True)
        means += pull / ((frames / variances).sum(axis=2, keepdims=True) + stiffness)
    spread = (evidence.squares - 2 * means * evidence.sums + frames * means**2) / variances
    observed, expected = (part[speech].sum(axis=(0, 2), keepdims=True) + _SPEECH_PRIOR for part in (spread, frames))
    if not coarse:
        means += (evidence.sums - frames * means) / (frames + _GAUSSIAN_PRIOR)
    return Gaussians(means, np.where(speech[:, None, None, None], variances * observed / expected, variances))


def _regressed(means: Doubles, variances: Doubles, frames: Doubles, sums: Doubles, prior: float) -> Doubles:
    """The affine function of one stream's means that best explains how far the evidence lies from them."""
    width = means.shape[-1]
    inputs = np.column_stack((means.reshape(-1, width), np.ones(means.size // width)))
    weights, pull = ((values / variances).reshape(-1, width).T for values in (frames, sums - frames * means))
    # The prior is frames that lie just on the means, with the inputs uncorrelated.
    ridge = np.diag((inputs**2).mean(axis=0)) / np.median(variances.reshape(-1, width), axis=0)[:, None, None]
    rows = np.linalg.solve((inputs.T * weights[:, None]) @ inputs + prior * ridge, (pull @ inputs)[..., None])
    change: Doubles = (inputs @ rows[..., 0].T).reshape(means.shape)
    return change
