"""The decisions on a recording's pieces, joined into one transcript on the recording's clock."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import replace

from relisten.acoustic.sphinx import stock
from relisten.decoder.output.transcript import Alternative, Decision, Hypothesis, Slot, Transcript, shifted

# A score, and the pieces in which a reading leaves the best one, each with its runner-up there.
_Reading = tuple[float, tuple[tuple[int, int], ...]]


def join_segments(pieces: Iterable[tuple[int, Decision]], alternatives: int) -> Transcript:
    """Each piece comes with its length in samples."""
    choices: list[list[Hypothesis]] = []
    network: list[Slot] = []
    done = 0
    for length, decision in pieces:
        offset = done / stock.SAMPLE_RATE
        done = done + length
        choices.append([replace(one, words=shifted(one.words, offset)) for one in decision.hypotheses])
        network += shifted(decision.network, offset)
    distinct: dict[str, Hypothesis] = {}
    for score, changes in _best_readings(choices, 2 * alternatives + 1):
        chosen = dict(changes)
        words = tuple(word for index, piece in enumerate(choices) for word in piece[chosen.get(index, 0)].words)
        distinct.setdefault((reading := Hypothesis(words, score)).text, reading)
        if len(distinct) > alternatives:
            break
    best, *others = distinct.values()
    runners_up = tuple(Alternative(one.text, round(one.score, 3), one.words) for one in others)
    return Transcript(best.words, done / stock.SAMPLE_RATE, runners_up, tuple(network))


def _best_readings(choices: Sequence[Sequence[Hypothesis]], count: int) -> list[_Reading]:
    """Best first, with scores less the best one's."""
    readings: list[_Reading] = [(0.0, ())]
    for index, (first, *others) in enumerate(choices):
        # The k-th runner-up can be among the best only after one of the best count / k readings.
        changed = (
            (score + other.score - first.score, (*changes, (index, rank)))
            for rank, other in enumerate(others, 1)
            for score, changes in readings[: count // rank]
        )
        readings = heapq.nlargest(count, [*readings, *changed], key=lambda reading: reading[0])
    return readings
