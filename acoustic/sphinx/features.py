"""PocketSphinx's feature extraction from cepstra onwards: cepstral mean normalisation (CMN) and deltas."""

import numpy as np

from relisten.lm.arrays import Doubles


def subtract_cepstral_mean(cepstra: Doubles) -> Doubles:
    """Normalise frames x cepstra. As in PocketSphinx, the mean leaves out digital silence, whose c0 is negative."""
    audible = cepstra[cepstra[:, 0] >= 0]
    mean: Doubles = audible.sum(axis=0) / max(len(audible), 1)
    return cepstra - mean


def features_with_deltas(cepstra: Doubles) -> Doubles:
    """Return PocketSphinx's usual features, frames x 3 streams x cepstra: after CMN, deltas, and delta-deltas."""
    return append_deltas(subtract_cepstral_mean(cepstra))


def append_deltas(cepstra: Doubles) -> Doubles:
    """Return frames x 3 streams x cepstra: the cepstra as they are, their deltas, and their delta-deltas.

    The delta at frame t is c[t + 2] - c[t - 2], and the delta-delta is delta[t + 1] - delta[t - 1].
    """
    padded = np.pad(cepstra, ((3, 3), (0, 0)), "edge")
    deltas = padded[4:] - padded[:-4]
    return np.stack((padded[3:-3], deltas[1:-1], deltas[2:] - deltas[:-2]), axis=1)
