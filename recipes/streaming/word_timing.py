"""Compares the word times of two transcripts of the same recording, to reveal lost audio or a drifting clock."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from relisten.decoder.output.transcript import Word

_DRIFT_WINDOW_S = 300
_MAX_DRIFT_S = 1.0


def start_time_errors(words: Iterable[Word], reference: Iterable[Word], max_error_s: float) -> NDArray[np.float64]:
    """Match each word with the nearest occurrence of the same word in `reference`, if one is within `max_error_s`.

    Returns a row for each match: the word's start, and how much later that is than the reference's, in seconds.
    """
    reference_starts = defaultdict(list)
    for word in reference:
        reference_starts[word.text].append(word.start)
    rows = []
    for word in words:
        error_s = min((word.start - start for start in reference_starts[word.text]), key=abs, default=np.inf)
        if abs(error_s) <= max_error_s:
            rows.append((word.start, error_s))
    return np.reshape(rows, (-1, 2))


def drift_by_window(words: Iterable[Word], reference: Iterable[Word]) -> list[tuple[float, float]]:
    """Return the start of each five-minute window, and the median start-time error of its words, in seconds."""
    starts_s, errors_s = start_time_errors(words, reference, _MAX_DRIFT_S).T
    windows = starts_s.clip(0) // _DRIFT_WINDOW_S * _DRIFT_WINDOW_S
    return [(float(window), float(np.median(errors_s[windows == window]))) for window in np.unique(windows)]
