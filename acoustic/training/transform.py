"""The feature transform: linear discriminant analysis (LDA) of stacked frames, followed by MLLT.

The maximum likelihood linear transform (MLLT) turns the features so that diagonal Gaussians fit them.
"""

import numpy as np

from relisten.lm.arrays import Doubles, Longs

# PocketSphinx's name for a frame stacked with four neighbours on each side.
STACKED_FEATURE_TYPE = "1s_4c"
_CONTEXT_FRAMES = 4
_STACKED_FRAMES = 2 * _CONTEXT_FRAMES + 1
_MLLT_ITERATIONS = 50
# Relative to the mean variance. It keeps the within-class covariance invertible.
_RIDGE = 1e-6
# A class's covariance is drawn to the common one by this many frames.
_PRIOR_FRAMES = 50


def stack_frames(cepstra: Doubles) -> Doubles:
    """Return each frame side by side with its neighbours. `cepstra` have had their mean taken off."""
    padded = np.pad(cepstra, ((_CONTEXT_FRAMES, _CONTEXT_FRAMES), (0, 0)), "edge")
    return np.hstack([padded[start : start + len(cepstra)] for start in range(_STACKED_FRAMES)])


class ClassStatistics:
    """Accumulates stacked frames by class: their number, their sum, and the sum of their outer products."""

    def __init__(self, class_count: int, cepstra_per_frame: int) -> None:
        dimensions = cepstra_per_frame * _STACKED_FRAMES
        self._counts = np.zeros(class_count)
        self._sums = np.zeros((class_count, dimensions))
        self._products = np.zeros((class_count, dimensions, dimensions))

    def add(self, features: Doubles, classes: Longs) -> None:
        """Add frames x dimensions, each with its class."""
        for label in np.unique(classes):
            members = features[classes == label]
            self._counts[label] += len(members)
            self._sums[label] += members.sum(axis=0)
            self._products[label] += members.T @ members

    def fit_transform(self, dimensions: int) -> Doubles:
        """Return the LDA and MLLT as one matrix, of `dimensions` rows.

        Within a class, each new feature has a variance of about 1.
        """
        seen = self._counts > 0
        counts = self._counts[seen]
        means = self._sums[seen] / counts[:, None]
        scatters = self._products[seen] - counts[:, None, None] * means[:, :, None] * means[:, None, :]
        lda = _fit_lda(counts, means, scatters, dimensions)
        projected_scatters = lda @ scatters @ lda.T + _PRIOR_FRAMES * np.eye(dimensions)
        covariances = projected_scatters / (counts + _PRIOR_FRAMES)[:, None, None]
        transform: Doubles = fit_mllt(covariances, counts) @ lda
        return transform


def _fit_lda(counts: Doubles, means: Doubles, scatters: Doubles, dimensions: int) -> Doubles:
    """Whiten the within-class covariance, and keep the directions in which the class means then differ most."""
    within = scatters.sum(axis=0) / counts.sum()
    within += np.eye(len(within)) * _RIDGE * within.diagonal().mean()
    whitening = np.linalg.inv(np.linalg.cholesky(within))
    between = np.cov(means @ whitening.T, rowvar=False, aweights=counts, bias=True)
    directions_largest_first = np.linalg.eigh(between).eigenvectors[:, ::-1]
    projection: Doubles = directions_largest_first[:, :dimensions].T @ whitening
    return projection


def fit_mllt(covariances: Doubles, counts: Doubles) -> Doubles:
    """Return the square matrix under which diagonal Gaussians fit the classes best, row by row as in Gales (1999).

    `covariances` is classes x dimensions x dimensions, and `counts` has each class's frames. Rows have unit length.
    """
    rows = np.eye(covariances.shape[1])
    class_weights = counts / counts.sum()
    for _ in range(_MLLT_ITERATIONS):
        for index in range(len(rows)):
            variances = covariances @ rows[index] @ rows[index]
            weighted_covariance = np.tensordot(class_weights / variances, covariances, 1)
            cofactors = np.linalg.inv(rows)[:, index]
            direction = np.linalg.solve(weighted_covariance, cofactors)
            rows[index] = direction / np.sqrt(cofactors @ direction)
    lengths: Doubles = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / lengths
