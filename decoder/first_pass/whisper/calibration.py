"""The probability that one of Whisper's words is right.

The lattice lacks most of the ways to be wrong, so a word's posterior is too high. A logistic regression tempers it with
the network's own doubt. `recipes/fields/fitting.py` fits it on dev.
"""

from typing import TYPE_CHECKING

import numpy as np

from relisten.lm.arrays import Doubles

if TYPE_CHECKING:
    from relisten.decoder.lattice.confusion_network import ConfusionNetwork

# For a constant, the posterior's log odds, the log of the word's cost, and the mean of that for its two neighbours.
_COEFFICIENTS = np.array([-0.45, 0.35, -0.58, -0.33])
_MOST_CERTAIN = 0.999
_LEAST_COST = 0.01


def calibrated_confidences(network: "ConfusionNetwork") -> list[float]:
    """The confidence of each word of the sequence that the network was aligned with."""
    confidences: list[float] = (1 / (1 + np.exp(-confidence_features(network) @ _COEFFICIENTS))).round(3).tolist()
    return confidences


def confidence_features(network: "ConfusionNetwork") -> Doubles:
    """The regression's inputs, words x features. A word's cost is its negated acoustic score."""
    cells = network.word_cells()
    posterior = network.posterior[cells].clip(1 - _MOST_CERTAIN, _MOST_CERTAIN)
    log_cost = np.log(np.maximum(-network.acoustic[cells], 0) + _LEAST_COST)
    around = np.concatenate((log_cost[:1], log_cost, log_cost[-1:]))
    log_odds = np.log(posterior / (1 - posterior))
    return np.column_stack((np.ones(len(posterior)), log_odds, log_cost, (around[:-2] + around[2:]) / 2))
