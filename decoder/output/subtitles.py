"""Groups a transcript's words into subtitle cues that can be read in the time that they are shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from relisten.decoder.output.transcript import Transcript, Word

# Broadcasters' usual limits.
_MAX_LINE_CHARACTERS = 42
_MAX_CUE_CHARACTERS = 2 * _MAX_LINE_CHARACTERS
_MIN_CUE_S = 1.0
_MAX_CUE_S = 7.0
_READING_CHARACTERS_PER_S = 15
# No cue stays up through a longer pause.
_MAX_PAUSE_IN_CUE_S = 1.0
# A cue costs up to 1 for being short. Ending it costs up to _BREAK_COST: less before a pause, and nothing before one
# of _CLEAR_PAUSE_S.
_BREAK_COST = 0.8
_CLEAR_PAUSE_S = 0.3
# The resolution of subtitle files. A cue must end at least this much after its start.
_TIME_STEP_S = 0.001


@dataclass(frozen=True)
class Cue:
    """One subtitle: one or two `lines` that are shown from `start` to `end`, in seconds."""

    start: float
    end: float
    lines: tuple[str, ...]


def subtitle_cues(transcript: Transcript) -> list[Cue]:
    """Return a transcript's cues. One stays up after its last word if it needs the time and the next one allows."""
    groups = _group_words(transcript.words)
    cues = []
    for index, words in enumerate(groups):
        lines = _wrap_lines(words)
        start_s = words[0].start
        reading_s = sum(map(len, lines)) / _READING_CHARACTERS_PER_S
        wanted_end_s = max(words[-1].end, start_s + min(max(_MIN_CUE_S, reading_s), _MAX_CUE_S))
        is_last = index == len(groups) - 1
        latest_end_s = max(transcript.duration, words[-1].end) if is_last else groups[index + 1][0].start
        end_s = max(min(wanted_end_s, latest_end_s), start_s + _TIME_STEP_S)
        cues.append(Cue(start_s, end_s, lines))
    return cues


def _group_words(words: Sequence[Word]) -> list[Sequence[Word]]:
    """Cut the words into cues at the lowest total cost, by dynamic programming."""
    pause_after_s = [after.start - before.end for before, after in pairwise(words)] + [math.inf]
    # For each number of words from the start: the cost of their best cutting, and where its last cue starts.
    best_cost = [0.0]
    last_cue_start = [0]
    for end in range(1, len(words) + 1):
        choices: list[tuple[float, int]] = []
        for start in range(end - 1, -1, -1):
            lines = _wrap_lines(words[start:end])
            too_wide = max(map(len, lines)) > _MAX_LINE_CHARACTERS
            too_long = words[end - 1].end - words[start].start > _MAX_CUE_S
            is_single_word = start == end - 1
            if not is_single_word and (too_wide or too_long or pause_after_s[start] > _MAX_PAUSE_IN_CUE_S):
                break
            shortness_cost = (1 - sum(map(len, lines)) / _MAX_CUE_CHARACTERS) ** 2
            choices.append((best_cost[start] + shortness_cost, start))
        cost, start = min(choices)
        break_cost = _BREAK_COST * max(1 - pause_after_s[end - 1] / _CLEAR_PAUSE_S, 0)
        best_cost.append(cost + break_cost)
        last_cue_start.append(start)
    groups = []
    end = len(words)
    while end > 0:
        groups.append(words[last_cue_start[end] : end])
        end = last_cue_start[end]
    return groups[::-1]


def _wrap_lines(words: Sequence[Word]) -> tuple[str, ...]:
    """Return the words as one line if they fit, and otherwise as two that are as even as can be."""
    text = " ".join([word.text for word in words])
    if len(text) <= _MAX_LINE_CHARACTERS or len(words) == 1:
        return (text,)
    middle = len(text) // 2
    nearest_spaces = [space for space in (text.rfind(" ", 0, middle), text.find(" ", middle)) if space > 0]
    cut = min(nearest_spaces, key=lambda space: max(space, len(text) - space - 1))
    return text[:cut], text[cut + 1 :]
