"""The feature transform: linear discriminants of stacked frames, turned so that diagonal Gaussians fit (MLLT)."""

import numpy as np

from relisten.lm.arrays import Doubles, Longs

# PocketSphinx's name for a frame with its neighbours, and how many there are on each side.
STACKED = "1s_4c"
_REACH = 4
_ROUNDS = 50
# A class's covariance is drawn to the common one by this many frames.
_PRIOR_FRAMES = 50


def stacked(cepstra: Doubles) -> Doubles:
    """`cepstra` have had their mean taken off."""
    padded = np.pad(cepstra, ((_REACH, _REACH), (0, 0)), "edge")
    return np.hstack([padded[at : at + len(cepstra)] for at in range(2 * _REACH + 1)])


class Scatter:
    """The frames, their sum and the sum of their outer products, for each class."""

    def __init__(self, classes: int, cepstra: int) -> None:
        width = cepstra * (2 * _REACH + 1)
        self.frames = np.zeros(classes)
        self.sums = np.zeros((classes, width))
        self.products = np.zeros((classes, width, width))

    def add(self, features: Doubles, classes: Longs) -> None:
        for one in np.unique(classes):
            own = features[classes == one]
            self.frames[one] += len(own)
            self.sums[one] += own.sum(axis=0)
            self.products[one] += own.T @ own

    def transform(self, width: int) -> Doubles:
        """`width` x the features' own. Within a class, each new feature has a variance of about 1."""
        seen = self.frames > 0
        frames = self.frames[seen]
        means = self.sums[seen] / self.frames[seen, None]
        scatters = self.products[seen] - frames[:, None, None] * means[:, :, None] * means[:, None, :]
        within = scatters.sum(axis=0) / frames.sum()
        within += np.eye(len(within)) * 1e-6 * within.diagonal().mean()
        whitening = np.linalg.inv(np.linalg.cholesky(within))
        between = np.cov(means @ whitening.T, rowvar=False, aweights=frames, bias=True)
        projection = np.linalg.eigh(between)[1][:, ::-1][:, :width].T @ whitening
        projected = projection @ scatters @ projection.T + _PRIOR_FRAMES * np.eye(width)
        result: Doubles = decorrelating(projected / (frames + _PRIOR_FRAMES)[:, None, None], frames) @ projection
        return result


def decorrelating(covariances: Doubles, frames: Doubles) -> Doubles:
    """The square matrix under which diagonal Gaussians fit the classes best, row by row as in Gales (1999)."""
    rows = np.eye(covariances.shape[1])
    shares = frames / frames.sum()
    for _ in range(_ROUNDS):
        for index in range(len(rows)):
            spread = np.tensordot(shares / (covariances @ rows[index] @ rows[index]), covariances, 1)
            cofactors = np.linalg.inv(rows)[:, index]
            direction = np.linalg.solve(spread, cofactors)
            rows[index] = direction / np.sqrt(cofactors @ direction)
    lengths: Doubles = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / lengths
