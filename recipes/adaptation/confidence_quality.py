"""How well confidences tell right words from wrong ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.evaluation.alignment import align
from relisten.lexicon.normalise import spoken_words

_BINS = 10


def confidence_quality(
    references: Mapping[str, str], texts: Mapping[str, str], confidences: Mapping[str, Sequence[float]], language: str
) -> dict[str, Any]:
    """The area under the ROC curve; and by tenths of confidence, the share of words that are right."""
    rated = []
    marks = []
    for name, reference in references.items():
        words = zip(texts[name].split(), confidences[name], strict=True)
        parts = [(part, confidence) for word, confidence in words for part in spoken_words(word, language)]
        pairs = align(spoken_words(reference, language), [part for part, _ in parts])
        rated += [confidence for _, confidence in parts]
        marks += [said == heard for said, heard in pairs if heard is not None]
    chances = np.array(rated)
    right = np.array(marks, np.bool_)
    tenth = np.minimum(chances * _BINS, _BINS - 1).astype(np.int64)
    bins = [
        {"words": int(rows.sum()), "confidence": float(chances[rows].mean()), "right": float(right[rows].mean())}
        for rows in (tenth == value for value in np.unique(tenth))
    ]
    gap = sum(one["words"] * abs(one["confidence"] - one["right"]) for one in bins) / max(len(chances), 1)
    return {"area_under_roc": area_under_roc(chances, right), "calibration_error": gap, "bins": bins}


def area_under_roc(scores: NDArray[np.float64], right: NDArray[np.bool_]) -> float | None:
    """The chance that a right word outscores a wrong one, ties counting half. None unless there are both kinds."""
    wrong = np.sort(scores[~right])
    beaten = np.searchsorted(wrong, scores[right], "left") + np.searchsorted(wrong, scores[right], "right")
    return float(beaten.mean() / (2 * len(wrong))) if len(wrong) and len(beaten) else None
