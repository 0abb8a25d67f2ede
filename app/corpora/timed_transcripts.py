"""Reading NIST's timed transcripts: STM, with a line for each segment, and CTM, with a line for each word."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError
from relisten.corpora.sclite_markup import without_sphinx_marks
from relisten.corpora.transcript_lists import Utterance, sclite_utterance, speaker_of, utterance_id

_TIME = r"\d+(?:\.\d*)?(?:e-?\d+)?|\.\d+"
_STM_LINE = re.compile(
    rf"""
    (?P<recording>\S+) \s+ (?P<channel>\S+) \s+ (?P<speaker>\S+) \s+ (?P<start>{_TIME}) \s+ (?P<end>{_TIME})
    (?: \s+ <[^<>\s]*> )?  # labels, such as <o,f0,male>
    (?: \s+ (?P<text>.*) )?
    """,
    re.VERBOSE,
)
_CTM_LINE = re.compile(
    rf"(?P<recording>\S+)\s+(?P<channel>\S+)\s+(?P<start>{_TIME})\s+(?P<duration>{_TIME})\s+(?P<text>\S+)(?:\s.*)?"
)
# A file of another name is taken for STM or CTM only if its times have decimals.
_DECIMAL_TIMES = re.compile(r"\s\d+\.\d+\s+\d+\.\d+(?:\s|$)")
_COMMENT = ";;"
_IGNORED_TEXT = "ignore_time_segment_in_scoring"
_CHANNEL_NUMBERS = {"a": "1", "b": "2"}


@dataclass(frozen=True, kw_only=True)
class TimedText:
    """A segment of an STM file, or a word of a CTM file. An ignored segment is a time that is not to be scored."""

    recording: str
    channel: str
    start_s: float
    end_s: float
    utterance: Utterance
    is_ignored: bool = False


def timed_format(text: str, path: Path) -> str | None:
    """Return "stm" or "ctm" if a file is one of them, by its name or else by its lines."""
    for name in ("stm", "ctm"):
        if f".{name}" in map(str.lower, path.suffixes):
            return name
    lines = [line for _, line in _content_lines(text)]
    if not lines or not all(map(_DECIMAL_TIMES.search, lines)):
        return None
    if all(map(_STM_LINE.fullmatch, lines)) and not all(map(_has_decimal_third_field, lines)):
        return "stm"
    return "ctm" if all(map(_CTM_LINE.fullmatch, lines)) else None


def parse_stm(text: str, path: Path) -> list[TimedText]:
    """Return the segments of an STM file."""
    segments = []
    for number, line in _content_lines(text):
        place = f"{path}: line {number}"
        match = _STM_LINE.fullmatch(line)
        if not match:
            raise InputError(f"{place}: is not STM; give the recording, channel, speaker, start, end and words")
        words = match["text"] or ""
        segments.append(
            TimedText(
                recording=utterance_id(match["recording"]),
                channel=_channel_number(match["channel"]),
                start_s=float(match["start"]),
                end_s=float(match["end"]),
                utterance=sclite_utterance(words, match["speaker"], place),
                is_ignored=words.lower() == _IGNORED_TEXT,
            )
        )
    return segments


def parse_ctm(text: str, path: Path) -> list[TimedText]:
    """Return the words of a CTM file."""
    words = []
    for number, line in _content_lines(text):
        match = _CTM_LINE.fullmatch(line)
        if not match:
            raise InputError(
                f"{path}: line {number}: is not CTM; give the recording, channel, start, duration and word"
            )
        recording = utterance_id(match["recording"])
        words.append(
            TimedText(
                recording=recording,
                channel=_channel_number(match["channel"]),
                start_s=float(match["start"]),
                end_s=float(match["start"]) + float(match["duration"]),
                utterance=Utterance(without_sphinx_marks(match["text"]), speaker_of(recording)),
            )
        )
    return words


def by_recording(entries: Sequence[TimedText]) -> dict[str, list[TimedText]]:
    """Group segments or words by their recording, each group in order of time."""
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.recording].append(entry)
    return {recording: sorted(group, key=lambda entry: entry.start_s) for recording, group in groups.items()}


def whole_recordings(entries: Sequence[TimedText]) -> dict[str, Utterance]:
    """Join each recording's segments or words into one utterance. One with several speakers is its own speaker."""
    recordings = {}
    for recording, group in by_recording(entries).items():
        parts = [entry.utterance for entry in group if not entry.is_ignored]
        speakers = {part.speaker for part in parts}
        is_marked_up = any(part.marked_up for part in parts)
        recordings[recording] = Utterance(
            text=" ".join(part.text for part in parts if part.text),
            speaker=speakers.pop() if len(speakers) == 1 else recording,
            marked_up=" ".join(part.marked_up or part.text for part in parts) if is_marked_up else "",
        )
    return recordings


def _content_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith(_COMMENT):
            yield number, line


def _has_decimal_third_field(line: str) -> bool:
    """Whether a line has a time where STM has a speaker, as CTM does when its word is a number."""
    return bool(re.fullmatch(r"\d+\.\d+", line.split()[2]))


def _channel_number(channel: str) -> str:
    return _CHANNEL_NUMBERS.get(channel.lower(), channel.lower())
