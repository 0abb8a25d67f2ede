"""Confidence calibration for PocketSphinx: the probability that a recognised word is right.

A posterior is too sure of itself, since the lattice lacks most of the ways to be wrong. A logistic regression, fitted
on LibriSpeech dev-clean, tempers it with three more signs of an error.
"""

from typing import TYPE_CHECKING

import numpy as np

from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND

if TYPE_CHECKING:  # it imports numba, which the engine's spec must not
    from relisten.decoder.lattice.confusion_network import ConfusionNetwork

_INTERCEPT = -1.05
# The slopes of: the posterior's log odds, the acoustic score per frame, the log duration, the neighbours' posteriors.
_SLOPES = np.array([0.46, 0.29, -0.58, 0.66])
_HIGHEST_POSTERIOR = 0.999
_SHORTEST_WORD_S = 0.03
_LOWEST_SCORE_PER_FRAME = -15
# What stands in for the features of a word that the audio ends in.
_CUT_OFF_POSTERIOR = 0.5
_CUT_OFF_SCORE_PER_FRAME = -4


def calibrated_confidences(network: "ConfusionNetwork") -> list[float]:
    """The confidence of each word of the sequence that the confusion network was aligned with."""
    cells = network.word_cells()
    posterior = network.posterior[cells].clip(1 - _HIGHEST_POSTERIOR, _HIGHEST_POSTERIOR)
    duration_s = np.maximum(network.end[cells] - network.start[cells], _SHORTEST_WORD_S)
    score_per_frame = (network.acoustic[cells] / duration_s / FRAMES_PER_SECOND).clip(_LOWEST_SCORE_PER_FRAME, 0)
    # A word that the audio ends in has no score, and no competing words, since PocketSphinx leaves just one.
    cut_off = network.acoustic[cells] == 0
    posterior[cut_off] = _CUT_OFF_POSTERIOR
    score_per_frame[cut_off] = _CUT_OFF_SCORE_PER_FRAME
    log_odds = np.log(posterior / (1 - posterior))
    padded = np.concatenate(([1], posterior, [1]))
    neighbours = padded[:-2] + padded[2:]
    features = (log_odds, score_per_frame, np.log(duration_s), neighbours)
    confidences: list[float] = (1 / (1 + np.exp(-_INTERCEPT - _SLOPES @ features))).round(3).tolist()
    return confidences
