"""Extracting the spoken text from subtitles: SRT, WebVTT and SBV, and the transcripts that Teams writes like them."""

import re
from itertools import groupby

from relisten.common.documents.paragraphs import is_punctuated
from relisten.common.documents.speakers import without_cue_labels

_TIME = r"(?:\d+:)?\d\d?:\d\d?[.,]\d{1,3}"
# A cue's start and end. SBV has a comma between them, and the others an arrow.
_TIMING = rf"[ \t]*{_TIME}(?:[ \t]*-->[ \t]*|,){_TIME}"
# The timing, with the line above it on which SRT numbers the cue.
_CUE_START = rf"(?:\d+[ \t]*\n)?{_TIMING}"
_FILE_START = re.compile(rf"\s*(?:WEBVTT\b|{_CUE_START})")
_SAMPLE_CHARS = 1000
# Teams' Word export has times without leading zeros, and the speaker's name on the next line.
_TEAMS_START = re.compile(r"\s*\d+:\d:\d\d?\.\d+ --> ")
_TEAMS_SPEAKER = re.compile(rf"^({_TIMING})[ \t]*\n+.+\n+(?=.)(?!{_TIMING})", re.MULTILINE)
_CUE_TEXT = re.compile(
    rf"""
    ^{_TIMING}
    (?: [ \t]+ \w+:\S+ )*+               # settings, such as align:start
    ,? \s*
    ( (?: (?!{_CUE_START}) [^\n]+\n? )* )  # the text, up to an empty line or the start of the next cue
    """,
    re.MULTILINE | re.VERBOSE,
)
_UNSPOKEN = re.compile(
    r"""
    <[^<>\n]*>                       # a tag, such as <i>
    | \{\\[^{}\n]*\}                 # a style, such as {\an8}
    | \[[^\[\]\n]*\]                 # a sound, such as [music]
    | ^[ \t]* \( [^()\n]* \) [ \t]*$   # the same in round brackets, on a line of its own
    | ^[ \t]* (?: - | >> | &gt;&gt; )  # a change of speaker
    """,
    re.MULTILINE | re.VERBOSE,
)


def is_captions(text: str) -> bool:
    """Whether a file that starts with this text holds subtitles."""
    return bool(_FILE_START.match(text, 0, _SAMPLE_CHARS))


def caption_text(captions: str) -> str:
    """Return the words of subtitles, without their numbers, times, styles and speakers.

    Punctuated sentences run on over the cues. Without punctuation, each cue is a line of its own.
    """
    captions = captions.replace("\u00a0", " ")
    if _TEAMS_START.match(captions):
        captions = _TEAMS_SPEAKER.sub(r"\1\n", captions)
    cues = []
    previous_line = ""
    for cue in _CUE_TEXT.findall(captions):
        lines = [line for line in map(str.strip, _UNSPOKEN.sub("", cue).split("\n")) if line]
        # Rolling captions show each line again above the next, so a line that repeats the one before it is dropped.
        without_repeats = [line for line, _ in groupby([previous_line, *lines])]
        cues.append(" ".join(without_repeats[1:]))
        if lines:
            previous_line = lines[-1]
    text = "\n".join(without_cue_labels([cue for cue in cues if cue]))
    return text.replace("\n", " ") if is_punctuated(text) else text
