"""Turns the evidence on a candidate command into the probability that it was said."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Calibration(NamedTuple):
    """A logistic regression on `Evidence`, and the confidence that a command needs by default.

    `relisten recipe commands` fits all three on dev.
    """

    weights: tuple[float, ...]
    intercept: float
    threshold: float

    def confidence(self, evidence: Sequence[float]) -> float:
        """The probability that the candidate is right."""
        log_odds = np.dot(self.weights, evidence) + self.intercept
        return float(np.exp(-np.logaddexp(0, -log_odds)))
