"""Marks results with their channel, and merges the transcripts of several channels by time."""

import heapq
from collections.abc import Iterable, Mapping
from dataclasses import replace

from relisten.decoder.output.transcript import Alternative, Line, Timed, Transcript, spoken_text


def merge_channels(by_channel: Mapping[int, Transcript], alternatives: int) -> Transcript:
    """One transcript of all the channels. Each of its `alternatives` differs from it in one channel."""
    words = {number: transcript.words for number, transcript in by_channel.items()}
    others = []
    for number, transcript in by_channel.items():
        for alternative in transcript.alternatives:
            changed = _by_time(words | {number: alternative.words})
            others.append(Alternative(spoken_text(changed), alternative.score, changed))
    return Transcript(
        _by_time(words),
        duration=max(transcript.duration for transcript in by_channel.values()),
        alternatives=tuple(sorted(others, key=lambda other: -other.score)[:alternatives]),
        network=_by_time({number: transcript.network for number, transcript in by_channel.items()}),
        channels=tuple(by_channel),
    )


def on_channel(line: Line, number: int) -> Line:
    """A live line, marked with its channel."""
    return replace(line, words=_by_time({number: line.words}), channel=number)


def _by_time(by_channel: Mapping[int, Iterable[Timed]]) -> tuple[Timed, ...]:
    marked = ([replace(one, channel=number) for one in items] for number, items in by_channel.items())
    return tuple(heapq.merge(*marked, key=lambda one: one.start))
