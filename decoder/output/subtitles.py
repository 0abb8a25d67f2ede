"""Groups a transcript's words into subtitle cues that can be read in the time that they are shown."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from relisten.decoder.output.aligned_transcript import AlignedTranscript
from relisten.decoder.output.transcript import Transcript, Word, channel_label
from relisten.lexicon.punctuation import ends_sentence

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
# In punctuated text, ending a cue costs nothing after a sentence, this after a clause, and this more anywhere else.
_CLAUSE_BREAK_COST = 0.25
_UNPUNCTUATED_BREAK_COST = 0.5
_CLAUSE_END = re.compile(r"[,;:—–]\W*$")
# A line may end at punctuation if neither line of the cue is then shorter than this.
_MIN_LINE_CHARACTERS = 12
# The resolution of subtitle files. A cue must end at least this much after its start.
_TIME_STEP_S = 0.001


@dataclass(frozen=True)
class Cue:
    """One subtitle: one or two `lines` that are shown from `start` to `end`, in seconds."""

    start: float
    end: float
    lines: tuple[str, ...]


def subtitle_cues(transcript: Transcript) -> list[Cue]:
    """Return a transcript's cues. One stays up after its last word if it needs the time and the next one allows.

    With several channels, each cue starts with its channel's label, and cues overlap where the speakers do.
    """
    punctuated = _is_punctuated(transcript)
    is_labelled = len(transcript.channels) > 1
    groups = []
    for run in _runs(transcript):
        label = channel_label(run[0].channel) if is_labelled else ""
        groups += [(words, label) for words in _group_words(run, label, punctuated=punctuated)]
    if is_labelled:
        groups.sort(key=lambda group: group[0][0].start)
    cues = []
    for index, (words, label) in enumerate(groups):
        lines = _wrap_at_punctuation(words, label) if punctuated else _wrap_lines(words, label)
        start_s = words[0].start
        reading_s = sum(map(len, lines)) / _READING_CHARACTERS_PER_S
        wanted_end_s = max(words[-1].end, start_s + min(max(_MIN_CUE_S, reading_s), _MAX_CUE_S))
        is_last = index == len(groups) - 1
        latest_end_s = max(transcript.duration, words[-1].end) if is_last else groups[index + 1][0][0].start
        if is_labelled:
            latest_end_s = max(latest_end_s, words[-1].end)
        end_s = max(min(wanted_end_s, latest_end_s), start_s + _TIME_STEP_S)
        cues.append(Cue(start_s, end_s, lines))
    return cues


def _runs(transcript: Transcript) -> list[tuple[Word, ...]]:
    """The stretches of words that no cue may run over: the lines of an aligned text, or else the turns."""
    if not isinstance(transcript, AlignedTranscript):
        return transcript.turns
    bounds = pairwise([0, *transcript.line_starts, len(transcript.words)])
    return [transcript.words[start:end] for start, end in bounds if start < end]


def _is_punctuated(transcript: Transcript) -> bool:
    """Whether it is written as prose. Full stops do not tell, as dictionaries have words such as "a." and "U.S."."""
    text = transcript.text
    has_both_cases = text not in (text.lower(), text.upper())
    return has_both_cases or any(word.text.endswith((",", "?", "!")) for word in transcript.words)


def _group_words(words: Sequence[Word], label: str, *, punctuated: bool) -> list[Sequence[Word]]:
    """Cut the words into cues at the lowest total cost, by dynamic programming."""
    pause_after_s = [after.start - before.end for before, after in pairwise(words)] + [math.inf]
    # For each number of words from the start: the cost of their best cutting, and where its last cue starts.
    best_cost = [0.0]
    last_cue_start = [0]
    for end in range(1, len(words) + 1):
        choices: list[tuple[float, int]] = []
        for start in range(end - 1, -1, -1):
            lines = _wrap_lines(words[start:end], label)
            too_wide = max(map(len, lines)) > _MAX_LINE_CHARACTERS
            too_long = words[end - 1].end - words[start].start > _MAX_CUE_S
            is_single_word = start == end - 1
            if not is_single_word and (too_wide or too_long or pause_after_s[start] > _MAX_PAUSE_IN_CUE_S):
                break
            shortness_cost = (1 - sum(map(len, lines)) / _MAX_CUE_CHARACTERS) ** 2
            choices.append((best_cost[start] + shortness_cost, start))
        cost, start = min(choices)
        best_cost.append(cost + _break_cost(words[end - 1], pause_after_s[end - 1], punctuated=punctuated))
        last_cue_start.append(start)
    groups = []
    end = len(words)
    while end > 0:
        groups.append(words[last_cue_start[end] : end])
        end = last_cue_start[end]
    return groups[::-1]


def _break_cost(word: Word, pause_after_s: float, *, punctuated: bool) -> float:
    """The cost of ending a cue after this word."""
    cost = _BREAK_COST * max(1 - pause_after_s / _CLEAR_PAUSE_S, 0)
    if not punctuated:
        return cost
    if ends_sentence(word.text):
        return 0.0
    return _CLAUSE_BREAK_COST if _CLAUSE_END.search(word.text) else cost + _UNPUNCTUATED_BREAK_COST


def _wrap_at_punctuation(words: Sequence[Word], label: str) -> tuple[str, ...]:
    """Like `_wrap_lines`, but the first of two lines ends at punctuation if it can."""
    even_lines = _wrap_lines(words, label)
    if len(even_lines) == 1:
        return even_lines
    texts = [word.text for word in words]
    cuts = [index for index, text in enumerate(texts, 1) if ends_sentence(text) or _CLAUSE_END.search(text)]
    choices = [(label + " ".join(texts[:cut]), " ".join(texts[cut:])) for cut in cuts]
    fitting = [
        lines for lines in choices if all(_MIN_LINE_CHARACTERS <= len(line) <= _MAX_LINE_CHARACTERS for line in lines)
    ]
    return min(fitting, key=lambda lines: max(map(len, lines)), default=even_lines)


def _wrap_lines(words: Sequence[Word], label: str) -> tuple[str, ...]:
    """Return the label and the words as one line if they fit, and otherwise as two that are as even as can be."""
    text = label + " ".join([word.text for word in words])
    if len(text) <= _MAX_LINE_CHARACTERS or len(words) == 1:
        return (text,)
    middle = len(text) // 2
    nearest_spaces = [space for space in (text.rfind(" ", 0, middle), text.find(" ", middle)) if space > 0]
    cut = min(nearest_spaces, key=lambda space: max(space, len(text) - space - 1))
    return text[:cut], text[cut + 1 :]
