"""Joins the decisions on a recording's segments into one transcript, with times from the start of the recording."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from relisten.decoder.output.transcript import Alternative, Decision, Hypothesis, Slot, Transcript, shift_times


class DecodedSegment(NamedTuple):
    """A segment's place in its recording, in samples, and what was decided for it."""

    start: int
    length: int
    decision: Decision


class _Combination(NamedTuple):
    """A choice of one hypothesis for each segment."""

    # Its total score, minus that of the best combination.
    score: float
    # The segments in which it does not take the best hypothesis, each with the rank of the one that it takes.
    changes: tuple[tuple[int, int], ...]


def join_recording(
    segments: Iterable[DecodedSegment], *, length: int, sample_rate: int, alternatives: int
) -> Transcript:
    """The transcript of a recording of `length` samples, which its segments need not cover."""
    timed = ((segment.start / sample_rate, segment.decision) for segment in segments)
    return join_segments(timed, duration_s=length / sample_rate, alternatives=alternatives)


def join_segments(segments: Iterable[tuple[float, Decision]], *, duration_s: float, alternatives: int) -> Transcript:
    """The transcript of segments that each come with their start in seconds, with so many n-best `alternatives`."""
    nbest_lists: list[list[Hypothesis]] = []
    network: list[Slot] = []
    for start_s, decision in segments:
        nbest_lists.append([replace(one, words=shift_times(one.words, start_s)) for one in decision.hypotheses])
        network += shift_times(decision.network, start_s)
    by_text: dict[str, Hypothesis] = {}
    for combination in _best_combinations(nbest_lists, 2 * alternatives + 1):  # some may have the same text
        ranks = dict(combination.changes)
        words = tuple(word for index, nbest in enumerate(nbest_lists) for word in nbest[ranks.get(index, 0)].words)
        hypothesis = Hypothesis(words, combination.score)
        by_text.setdefault(hypothesis.text, hypothesis)
        if len(by_text) > alternatives:
            break
    best, *others = by_text.values()
    next_best = tuple(Alternative(other.text, round(other.score, 3), other.words) for other in others)
    return Transcript(best.words, duration_s, next_best, tuple(network))


def _best_combinations(nbest_lists: Sequence[Sequence[Hypothesis]], count: int) -> list[_Combination]:
    """The `count` best combinations, best first."""
    combinations = [_Combination(0.0, ())]
    for index, (best, *others) in enumerate(nbest_lists):
        # The hypothesis of rank k can be among the best only after one of the best count / k combinations.
        changed = (
            _Combination(score + other.score - best.score, (*changes, (index, rank)))
            for rank, other in enumerate(others, 1)
            for score, changes in combinations[: count // rank]
        )
        combinations = heapq.nlargest(count, [*combinations, *changed], key=lambda combination: combination.score)
    return combinations
