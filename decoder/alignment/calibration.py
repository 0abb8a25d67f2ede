"""Confidence calibration: the probability that the script's word is what was said at its place.

It is a logistic regression for each kind of frame scores. recipes/alignment/fitting.py fits them on dev speech whose
script has one word in ten replaced, so that is the prior that a confidence assumes.
"""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Doubles

# The coefficients of `confidence_features`.
Calibration = tuple[float, ...]

SPHINX_CALIBRATION = (1.56, 0.74, 0.17, -0.11, -0.59)
CTC_CALIBRATION = (3.92, 1.84, -0.68, -0.3, -4.05)
LETTER_CALIBRATION = (4.51, 5.19, -1.25, -1.32, -3.89)


def confidence_features(scores: Sequence[float], frame_counts: Sequence[int]) -> Doubles:
    """Return a row for each word, given its total score over so many frames. A word that was not found has none.

    The columns are 1, the score per frame, the log of the frames, the neighbours' score per frame, which allows for
    audio in which every word scores low, and whether the word was not found.
    """
    frames = np.maximum(frame_counts, 1)
    per_frame = np.array(scores) / frames
    padded = np.concatenate((per_frame[:1], per_frame, per_frame[-1:]))
    neighbours = (padded[:-2] + padded[2:]) / 2
    return np.column_stack((np.ones(len(frames)), per_frame, np.log(frames), neighbours, np.equal(frame_counts, 0)))


def calibrated_confidences(features: Doubles, calibration: Calibration) -> list[float]:
    """Return the confidence for each row of features."""
    confidences: list[float] = (1 / (1 + np.exp(-features @ calibration))).round(3).tolist()
    return confidences
