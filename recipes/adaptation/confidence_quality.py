"""Measures how well word confidences separate correct words from wrong ones, and how well they are calibrated."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.evaluation.alignment import align
from relisten.lexicon.normalise import spoken_words

_BINS = 10


def confidence_quality(
    references: Mapping[str, str],
    hypotheses: Mapping[str, str],
    confidences: Mapping[str, Sequence[float]],
    language: str,
) -> dict[str, Any]:
    """Return the area under the ROC curve, the expected calibration error, and the bins of a reliability diagram.

    The mappings are keyed by utterance id, and there is one confidence for each word of a hypothesis. A word that
    the normaliser splits gives its confidence to each part.
    """
    word_confidences = []
    word_is_correct = []
    for name, reference in references.items():
        spoken = []
        for word, confidence in zip(hypotheses[name].split(), confidences[name], strict=True):
            for part in spoken_words(word, language):
                spoken.append(part)
                word_confidences.append(confidence)
        for reference_word, hypothesis_word in align(spoken_words(reference, language), spoken):
            if hypothesis_word is not None:
                word_is_correct.append(reference_word == hypothesis_word)
    scores = np.array(word_confidences)
    correct = np.array(word_is_correct, np.bool_)
    bins = _reliability_bins(scores, correct)
    total_gap = sum(row["words"] * abs(row["confidence"] - row["right"]) for row in bins)
    return {
        "area_under_roc": area_under_roc(scores, correct),
        "calibration_error": total_gap / max(len(scores), 1),
        "bins": bins,
    }


def area_under_roc(scores: NDArray[np.float64], correct: NDArray[np.bool_]) -> float | None:
    """Return the probability that a correct word outscores a wrong one, with ties counting half.

    It is None unless there are words of both kinds.
    """
    correct_scores = scores[correct]
    wrong_scores = np.sort(scores[~correct])
    if len(correct_scores) == 0 or len(wrong_scores) == 0:
        return None
    below = np.searchsorted(wrong_scores, correct_scores, "left")
    below_or_tied = np.searchsorted(wrong_scores, correct_scores, "right")
    return float((below + below_or_tied).mean() / (2 * len(wrong_scores)))


def _reliability_bins(scores: NDArray[np.float64], correct: NDArray[np.bool_]) -> list[dict[str, float]]:
    """For each tenth of the confidence range that has words: their number, mean confidence and accuracy."""
    bin_of_word = np.minimum(scores * _BINS, _BINS - 1).astype(np.int64)
    bins: list[dict[str, float]] = []
    for index in np.unique(bin_of_word):
        in_bin = bin_of_word == index
        bins.append(
            {
                "words": int(in_bin.sum()),
                "confidence": float(scores[in_bin].mean()),
                "right": float(correct[in_bin].mean()),
            }
        )
    return bins
