"""Removing the speakers' names and the times from a transcript, as Zoom, Teams, Otter and typists write them."""

import re
from collections import Counter

_TIME = r"\d{1,2}:\d\d?(?::\d\d?)?(?:[.,]\d{1,3})?(?:[ ]?[AaPp][Mm])?"
_STAMP = rf"[\[(]?{_TIME}(?:[ ]*(?:-->|-)[ ]*{_TIME})?[\])]?"
_NAME_WORD = r"[^\W\da-z_][\w.'’-]{0,30}"
# Up to five words with capitals, as in "Speaker 1", "Smith, Ann (Guest)" or "Dr. van Dijk".
_NAME = (
    rf"{_NAME_WORD}(?:,?[ ](?:{_NAME_WORD}|\d{{1,2}}(?!\d|:\d)|van|von|der?|da|la)){{0,4}}(?:[ ]\([^()\n]{{1,30}}\))?"
)
# A line that only says who speaks next, or when.
_HEADING = re.compile(
    rf"""
    ^[ \t]* (?:
        (?: \[[^\]\n]{{1,60}}\] | {_NAME}:? | [^\s.?!][^\n.?!]{{0,40}}?[ ] ) [ \t]{{1,9}} {_STAMP} :?
        | {_STAMP} [ \t]+ From[ ][^\n]{{1,80}}:
        | (?=[\[(]|\d+:\d+:) {_STAMP} [ \t-]+ {_NAME} (?<![.]) :?
        | {_STAMP}
    ) [ \t]*$
    """,
    re.MULTILINE | re.VERBOSE,
)
# A time, with any name, before the words on the same line.
_TIMED_LABEL = re.compile(
    rf"""
    ^[ \t]* (?:
        {_STAMP} [ \t-]+ (?: From[ ][^\n:]{{1,80}} | {_NAME} ) [ ]?:(?=\s)
        | {_NAME} [ ] (?=[\[(]) {_STAMP} :?
        | \[[^\]\n]{{1,60}}\] [ ] {_STAMP} :?
        | (?=[\[(]|\d+:\d+:) {_STAMP}
    ) [ \t]+
    """,
    re.MULTILINE | re.VERBOSE,
)
_LABEL = re.compile(rf"^[ \t]*(?:({_NAME}|speaker[ _]?\d+)[ ]?:|\[({_NAME})\]:?)(?:[ \t]+|$)", re.MULTILINE)
# Zoom puts whatever name the speaker chose before nearly every subtitle.
_ANY_LABEL = re.compile(r"^[^:\n]{1,60}: ")
_ROLE = re.compile(r"(?:unknown )?speaker.*|interview(?:er|ee)|doctor|patient|agent|caller|host|moderator|[qa]", re.I)
_EXPORT_NOTE = re.compile(
    r"""
    ^(?: Transcribed[ ]by[ ]https://otter\.ai | [^\n]{1,60}[ ](?:started|stopped)[ ]transcription
       | [^\n]{1,60}[ ](?:joined|left)[ ]the[ ]meeting | (?:SUMMARY[ ]KEYWORDS|SPEAKERS)\n+[^\n]+ )[ \t]*$
    """,
    re.MULTILINE | re.VERBOSE,
)
# What Teams and Otter put above the first turn: a recording's name, its date and its length.
_PREAMBLE_LINE = re.compile(r"^.*(?:\d:\d\d|\d{8}_\d{6}|\b\d+m \d+s\b|Meeting Recording).*$|^Transcript$", re.MULTILINE)
_MAX_PREAMBLE_CHARS = 1000
_SAMPLE_CHARS = 5000
_MAX_LINES_PER_TIMED_TURN = 12
_MIN_LABELLED_FRACTION = 0.7
_MIN_TURNS_PER_SPEAKER = 1.5


def without_speakers(text: str) -> str:
    """Return a transcript without its labels and times, each turn on a line of its own. Other text is unchanged."""
    sample = text[:_SAMPLE_CHARS]
    if ":" not in sample and "[" not in sample:
        return text
    lines = [line for line in sample.split("\n") if line.strip()]
    if _is_timed(lines):
        first_heading = _HEADING.search(text, 0, _MAX_PREAMBLE_CHARS)
        start = first_heading.start() if first_heading else 0
        text = _PREAMBLE_LINE.sub("", text[:start]) + text[start:]
        text = _TIMED_LABEL.sub("", _HEADING.sub("", _EXPORT_NOTE.sub("", text)))
        lines = [line for line in text[:_SAMPLE_CHARS].split("\n") if line.strip()]
    paragraphs = [paragraph.strip() for paragraph in text[:_SAMPLE_CHARS].split("\n\n") if paragraph.strip()]
    return _LABEL.sub("", text) if _are_turns(lines) or _are_turns(paragraphs) else text


def without_cue_labels(cues: list[str]) -> list[str]:
    """Return the lines of subtitles without their speakers: labels that recur, are in capitals, or start most lines."""
    zoom_labels = [label[0] for label in map(_ANY_LABEL.match, cues) if label]
    if len(zoom_labels) > max(_MIN_LABELLED_FRACTION * len(cues), len(set(zoom_labels))):
        return [_ANY_LABEL.sub("", cue, count=1) for cue in cues]
    labels = list(map(_label_of, cues))
    counts = Counter(labels)
    most_are_labelled = counts[""] <= len(cues) / 2
    return [
        _LABEL.sub("", cue, count=1) if most_are_labelled or counts[label] > 1 or label.isupper() else cue
        for cue, label in zip(cues, labels, strict=True)
    ]


def _is_timed(lines: list[str]) -> bool:
    timed = [line for line in lines if ":" in line and (_HEADING.match(line) or _TIMED_LABEL.match(line))]
    if len(timed) == 1 and not re.search(r"[\[(\t]|  |:\d\d:|^Speaker", timed[0]):
        return False  # One line such as "John 3:16" proves nothing.
    return len(timed) * _MAX_LINES_PER_TIMED_TURN >= len(lines)


def _are_turns(passages: list[str]) -> bool:
    """Whether most passages start with a label, and these are a few speakers rather than the headings of a form."""
    labels = [label for label in map(_label_of, passages) if label]
    if not labels or len(labels) < _MIN_LABELLED_FRACTION * len(passages):
        return False
    speakers = set(labels)
    are_full_names = all(" " in name and name.istitle() for name in speakers)
    min_turns = len(speakers) + 1 if are_full_names else _MIN_TURNS_PER_SPEAKER * len(speakers)
    return len(labels) >= min_turns or all(map(_ROLE.fullmatch, speakers))


def _label_of(passage: str) -> str:
    label = _LABEL.match(passage)
    return (label[1] or label[2]) if label else ""
