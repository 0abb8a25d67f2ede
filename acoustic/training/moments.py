"""Moments: the sufficient statistics of a diagonal Gaussian, which can be pooled by adding them.

A row of moments is the number of frames, then their sum, then the sum of their squares.
"""

import numpy as np

from relisten.lm.arrays import Doubles, Longs

VARIANCE_FLOOR = 0.05


def moments_of_frames(features: Doubles) -> Doubles:
    """Return a row of moments for each row of frames x dimensions."""
    return np.column_stack((np.ones(len(features)), features, features**2))


def frame_counts(moments: Doubles) -> Doubles:
    """Return the number of frames in each row."""
    return moments[..., 0]


def pool_moments(moments: Doubles, groups: Longs, group_count: int) -> Doubles:
    """Add up the rows by group. `groups` has the group of each row."""
    totals = np.zeros((group_count, moments.shape[1]))
    np.add.at(totals, groups, moments)
    return totals


def fit_gaussians(moments: Doubles) -> tuple[Doubles, Doubles]:
    """Return the means and the floored variances of each row."""
    averages = moments[..., 1:] / np.maximum(moments[..., :1], 1e-9)
    means, mean_squares = np.split(averages, 2, axis=-1)
    return means, np.maximum(mean_squares - means**2, VARIANCE_FLOOR)


def log_likelihood(moments: Doubles) -> Doubles:
    """Return the log likelihood of each row's frames under their own Gaussian, but for a constant for each frame."""
    _, variances = fit_gaussians(moments)
    result: Doubles = -0.5 * frame_counts(moments) * np.log(variances).sum(axis=-1)
    return result
