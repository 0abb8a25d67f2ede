"""Fits a logistic regression."""

import numpy as np

from relisten.lm.arrays import Doubles

_NEWTON_STEPS = 25
# This only keeps the steps finite.
_FLAT_PRIOR_PRECISION = 1e-6


def fit_logistic(features: Doubles, is_right: Doubles, prior_precision: float = _FLAT_PRIOR_PRECISION) -> Doubles:
    """The weights for the columns of `features`, by Newton's method, under a Gaussian prior around 0."""
    weights = np.zeros(features.shape[1])
    for _ in range(_NEWTON_STEPS):
        predicted = np.exp(-np.logaddexp(0, -features @ weights))
        gradient = (is_right - predicted) @ features - prior_precision * weights
        curvature = (features.T * predicted * (1 - predicted)) @ features + prior_precision * np.eye(len(weights))
        weights += np.linalg.solve(curvature, gradient)
    return weights
