"""Reading the transcript of a single recording from a file that has no id: subtitles, and all that Whisper writes."""

import html
import re
from itertools import pairwise
from pathlib import Path

from relisten.common.documents.captions import caption_text, is_captions
from relisten.common.json_lines import clean_json_string
from relisten.common.spreadsheets import find_header, named_cells

_TIME = r"(?:\d+:)?\d\d?:\d\d?[.,]\d{1,3}"
_BEFORE_CUE = re.compile(rf"^(?=(?:\d+[ \t]*\n)?[ \t]*{_TIME}(?:[ \t]*-->|,{_TIME}))", re.MULTILINE)
# What starts each line that Whisper and whisper.cpp print, and each line of an LRC file.
_LINE_TIMES = re.compile(rf"[ \t]*\[{_TIME}(?: --> {_TIME})?\]")
_SEGMENT_COLUMNS = {"start": ("start",), "end": ("end",), "text": ("text",)}
# Where Whisper and WhisperX, whisper.cpp, and transformers keep a recording's segments.
_SEGMENT_LISTS = ("segments", "transcription", "chunks")
# Captions roll if over this fraction of the cues show a line of the cue before above a new one.
_ROLLING_FRACTION = 0.25


def recording_text(text: str, path: Path) -> str | None:
    """Return the words of subtitles, of lines that start with times, or of a table of segments. Else return None."""
    if is_captions(text):
        return html.unescape(_subtitle_text(text))
    lines = [line for line in text.split("\n") if line.strip()]
    timed = [line[match.end() :] for line in lines if (match := _LINE_TIMES.match(line))]
    if timed and 2 * len(timed) >= len(lines):
        return " ".join(timed)
    header = find_header(text, _SEGMENT_COLUMNS, tuple(_SEGMENT_COLUMNS))
    if header:
        return " ".join(cells.get("text", "") for _, cells in named_cells(text, path, header))
    return None


def json_recording_text(value: object) -> str | None:
    """Return the words of a recogniser's JSON for one recording, or None if the value is something else."""
    if isinstance(value, list):
        are_segments = all(isinstance(item, dict) and "start" in item and "end" in item for item in value)
        return _join_segments(value) if are_segments else None
    if not isinstance(value, dict):
        return None
    # PocketSphinx has the text under `t`, beside the words under `w`.
    text = value.get("t") if isinstance(value.get("w"), list) else value.get("text")
    if isinstance(text, str):
        return clean_json_string(text)
    lists = [value[key] for key in _SEGMENT_LISTS if isinstance(value.get(key), list)]
    return _join_segments(lists[0]) if lists else None


def _join_segments(segments: list[object]) -> str | None:
    texts = [segment["text"] for segment in segments if isinstance(segment, dict) and "text" in segment]
    if len(texts) < len(segments) or not all(isinstance(text, str) for text in texts):
        return None
    # Whisper starts each word with a space. whisper.cpp can cut within a word, which must then be left whole.
    separator = "" if any(text.startswith(" ") for text in texts[1:]) else " "
    return clean_json_string(separator.join(texts))


def _subtitle_text(text: str) -> str:
    """Read subtitles cue by cue, so that a line which is said twice counts twice, unless the captions roll."""
    cues = [cue for cue in _BEFORE_CUE.split(text) if caption_text(cue)]
    texts = [" ".join(caption_text(cue).split()) for cue in cues]
    together = [" ".join(caption_text(first + second).split()) for first, second in pairwise(cues)]
    rolled = sum(
        len(first) < len(both) < len(first) + len(second)
        for (first, second), both in zip(pairwise(texts), together, strict=True)
    )
    return caption_text(text) if rolled > _ROLLING_FRACTION * len(cues) else " ".join(texts)
