"""Scores an alignment against what is known of its trial: each utterance's span, and the script's faults."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from relisten.decoder.alignment.speech_activity import Span
from relisten.decoder.output.transcript import Word
from relisten.recipes.adaptation.confidence_quality import area_under_roc
from relisten.recipes.alignment.conditions import Trial
from relisten.recipes.harness.word_timing import words_of

# A word may cross its utterance's edge by this much, which is about the resolution of its times.
_TOLERANCE_S = 0.03


def score_alignment(result: dict[str, Any], trial: Trial, spans: Mapping[str, Span]) -> dict[str, Any]:
    """Return the figures for the JSON output of `align`. Most are pairs: a count, and what it is a count out of."""
    placed = list(zip(trial.words, _placed_words(result, trial), strict=True))
    due = [(true, word, spans[true.utterance]) for true, word in placed if true.utterance]
    added_runs = [
        [word is None for _, word in run]
        for is_added, run in groupby(placed, key=lambda pair: pair[0].utterance is None)
        if is_added
    ]
    marks = [(passage["start"], passage["end"]) for passage in result["unscripted"]]
    omitted = _omitted_passages(trial, spans)
    shortened = [spans[name] for name in trial.shortened]
    confidences = np.array([word.confidence if word else 0.0 for _, word, _ in due])
    return {
        "inside": _count([word is not None and _is_inside(word, span) for _, word, span in due]),
        "spoken_words_marked": _count([word is None for _, word, _ in due]),
        "added_words_marked": _count([is_marked for run in added_runs for is_marked in run]),
        "added_passages_marked": _count([2 * sum(run) > len(run) for run in added_runs]),
        "omitted_seconds_marked": [sum(_overlap_s(span, marks) for span in omitted), sum(map(_length_s, omitted))],
        "omitted_passages_marked": _count([_overlap_s(span, marks) > 0 for span in omitted + shortened]),
        "false_unscripted": _count([_overlap_s(mark, omitted + shortened) == 0 for mark in marks]),
        "area_under_roc": area_under_roc(confidences, np.array([true.is_right for true, _, _ in due], np.bool_)),
    }


def _placed_words(result: dict[str, Any], trial: Trial) -> list[Word | None]:
    """Return the aligned word for each word of the script, or None if it was marked as not spoken."""
    listed: list[tuple[str, Word | None]] = [(word.text, word) for word in words_of([result])]
    for passage in reversed(result["unspoken"]):
        listed[passage["index"] : passage["index"]] = [(text, None) for text in passage["text"].split()]
    # Reading the script as a document may have dropped a word, such as a speaker's label.
    edits = Levenshtein.opcodes([word.text for word in trial.words], [text for text, _ in listed])
    placed: list[Word | None] = [None] * len(trial.words)
    for first, first_listed, count in edits.as_matching_blocks():
        placed[first : first + count] = [word for _, word in listed[first_listed : first_listed + count]]
    return placed


def _omitted_passages(trial: Trial, spans: Mapping[str, Span]) -> list[Span]:
    """Return the span of each run of omitted utterances."""
    runs = [list(run) for is_omitted, run in groupby(trial.recorded, key=trial.omitted.__contains__) if is_omitted]
    return [(spans[run[0]][0], spans[run[-1]][1]) for run in runs]


def _is_inside(word: Word, span: Span) -> bool:
    return span[0] - _TOLERANCE_S <= word.start and word.end <= span[1] + _TOLERANCE_S


def _length_s(span: Span) -> float:
    return span[1] - span[0]


def _overlap_s(span: Span, others: Sequence[Span]) -> float:
    return sum(max(min(span[1], end) - max(span[0], start), 0) for start, end in others)


def _count(flags: Sequence[bool]) -> list[int]:
    return [sum(flags), len(flags)]
