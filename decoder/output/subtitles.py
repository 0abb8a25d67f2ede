"""Words grouped into cues that can be read in the time that they show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from relisten.decoder.output.transcript import Transcript, Word

# Characters in each of two lines, and seconds; these are broadcasters' usual limits.
_WIDTH = 42
_SHORTEST = 1.0
_LONGEST = 7.0
_CHARACTERS_PER_SECOND = 15
# No cue stays up through a longer pause.
_LONGEST_PAUSE = 1.0
# A cue costs up to 1 for being short, and ending it costs this unless a pause of the given length follows.
_BREAK_COST = 0.8
_CLEAR_PAUSE = 0.3


@dataclass(frozen=True)
class Cue:
    start: float
    end: float
    lines: tuple[str, ...]


def cues(transcript: Transcript) -> list[Cue]:
    """A cue lingers after its last word if it needs the time, and the next one allows."""
    groups = _groups(transcript.words)
    made = []
    for index, words in enumerate(groups):
        start = words[0].start
        lines = _lines([word.text for word in words])
        needed = min(max(_SHORTEST, sum(map(len, lines)) / _CHARACTERS_PER_SECOND), _LONGEST)
        limit = groups[index + 1][0].start if index + 1 < len(groups) else max(transcript.duration, words[-1].end)
        made.append(Cue(start, max(min(max(words[-1].end, start + needed), limit), start + 0.001), lines))
    return made


def _groups(words: Sequence[Word]) -> list[Sequence[Word]]:
    """The cheapest way to cut, by dynamic programming."""
    pauses = [after.start - before.end for before, after in pairwise(words)] + [math.inf]
    best = [(0.0, 0)]  # for each number of words: the cost, and where the last cue starts
    for end in range(1, len(words) + 1):
        ways: list[tuple[float, int]] = []
        for start in range(end - 1, -1, -1):
            lines = _lines([word.text for word in words[start:end]])
            too_long = max(map(len, lines)) > _WIDTH or words[end - 1].end - words[start].start > _LONGEST
            if ways and (too_long or pauses[start] > _LONGEST_PAUSE):
                break
            ways.append((best[start][0] + (1 - sum(map(len, lines)) / (2 * _WIDTH)) ** 2, start))
        cost, start = min(ways)
        best.append((cost + _BREAK_COST * max(1 - pauses[end - 1] / _CLEAR_PAUSE, 0), start))
    groups = []
    end = len(words)
    while end:
        groups.append(words[best[end][1] : end])
        end = best[end][1]
    return groups[::-1]


def _lines(words: list[str]) -> tuple[str, ...]:
    """One line, or two as even as can be."""
    text = " ".join(words)
    if len(text) <= _WIDTH or len(words) == 1:
        return (text,)
    spaces = text.rfind(" ", 0, len(text) // 2), text.find(" ", len(text) // 2)
    cut = min((space for space in spaces if space > 0), key=lambda space: max(space, len(text) - space - 1))
    return text[:cut], text[cut + 1 :]
