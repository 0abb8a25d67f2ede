"""The probability that one of a CTC network's words is right.

The regression has the same inputs as Whisper's. `recipes/wav2vec2/fitting.py` fits it on dev.
"""

from typing import TYPE_CHECKING

import numpy as np

from relisten.decoder.first_pass.whisper.calibration import confidence_features

if TYPE_CHECKING:
    from relisten.decoder.lattice.confusion_network import ConfusionNetwork

COEFFICIENTS = (-0.29, 0.52, -0.31, -0.33)
COEFFICIENTS_WITHOUT_MODEL = (0.11, 1.04, -0.11, -0.09)


def calibrated_confidences(coefficients: tuple[float, ...], network: "ConfusionNetwork") -> list[float]:
    """The confidence of each word of the sequence that the network was aligned with."""
    log_odds = confidence_features(network) @ np.array(coefficients)
    confidences: list[float] = (1 / (1 + np.exp(-log_odds))).round(3).tolist()
    return confidences
