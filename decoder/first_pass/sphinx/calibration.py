"""The chance that a recognised word is right.

A posterior is too sure of itself, since the lattice lacks most of the ways to be wrong. A logistic regression, fitted
on LibriSpeech dev-clean, tempers it with three more signs of an error.
"""

import numpy as np

from relisten.decoder.lattice.confusion_network import ConfusionNetwork

_INTERCEPT = -1.05
# The posterior's log odds, the acoustic score per 10 ms, the log of the duration, and the neighbours' posteriors.
_SLOPES = np.array([0.46, 0.29, -0.58, 0.66])
_MOST_CERTAIN = 0.999
_WORST_FIT = -15
_CUT_OFF = 0.5, -4


def confidences(network: ConfusionNetwork) -> list[float]:
    """For each word of the sequence that the network was aligned with."""
    cells = network.word_cells()
    posterior = network.posterior[cells].clip(1 - _MOST_CERTAIN, _MOST_CERTAIN)
    seconds = np.maximum(network.end[cells] - network.start[cells], 0.03)
    fit = (network.acoustic[cells] / seconds / 100).clip(_WORST_FIT, 0)
    # A word that the audio ends in has no score, and no rivals since PocketSphinx leaves just one.
    cut_off = network.acoustic[cells] == 0
    posterior[cut_off], fit[cut_off] = _CUT_OFF
    around = np.concatenate(([1], posterior, [1]))
    signs = np.log(posterior / (1 - posterior)), fit, np.log(seconds), around[:-2] + around[2:]
    chances: list[float] = (1 / (1 + np.exp(-_INTERCEPT - _SLOPES @ signs))).round(3).tolist()
    return chances
