"""Compares the word times of two transcripts of the same recording, to reveal lost audio or a drifting clock."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.decoder.output.transcript import Word, shift_times

_DRIFT_WINDOW_S = 300
_MAX_DRIFT_S = 1.0


def words_of(lines: Iterable[dict[str, Any]]) -> list[Word]:
    """Return the words of some lines of `--format json` output."""
    return [Word(**word) for line in lines for word in line["words"]]


def align_live_lines(
    lines: Sequence[dict[str, Any]], reference: Sequence[Word]
) -> tuple[list[float], tuple[Word, ...]]:
    """Return how long after its last word each of `listen_to`'s lines came, and their words on the recording's clock.

    The microphone's clock starts before the recording does, by as long as the listener takes to load. That offset is
    estimated as the median difference between the start times of the live words and of the `reference` words, where
    their texts align.
    """
    words = words_of(lines)
    matcher = SequenceMatcher(None, [word.text for word in words], [word.text for word in reference], autojunk=False)
    differences_s = [
        words[live + index].start - reference[other + index].start
        for live, other, count in matcher.get_matching_blocks()
        for index in range(count)
    ]
    if not differences_s:
        raise InputError("none of the words came through the microphone; check the model with `transcribe`")
    offset_s = float(np.median(differences_s))
    delays_s = []
    for line in lines:
        speech_end_s = line["words"][-1]["end"] - offset_s
        delays_s.append(line["arrived"] - speech_end_s)
    return delays_s, shift_times(words, -offset_s)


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
