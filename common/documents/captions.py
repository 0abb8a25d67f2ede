"""What is said in subtitles."""

import re
from itertools import groupby

from relisten.common.documents.paragraphs import is_punctuated

_TIME = r"(?:\d+:)?\d\d?:\d\d[.,]\d{1,3}"
_TIMING = rf"[ \t]*{_TIME}(?:[ \t]*-->[ \t]*|,){_TIME}"
_OPENING = re.compile(rf"\s*(?:WEBVTT\b|(?:\d+[ \t]*\n)?{_TIMING})")
# A cue ends at an empty line, or where the next one starts without it.
_CUE = re.compile(rf"^{_TIMING}(?:[ \t]+\w+:\S+)*+,?\s*((?:(?!(?:\d+[ \t]*\n)?{_TIMING})[^\n]+\n?)*)", re.MULTILINE)
_UNSPOKEN = re.compile(r"<[^<>\n]*>|\{\\[^{}\n]*\}|\[[^\[\]\n]*\]|^[ \t]*(?:-|>>|&gt;&gt;)", re.MULTILINE)


def is_captions(text: str) -> bool:
    """SRT, WebVTT or SBV."""
    return bool(_OPENING.match(text, 0, 1000))


def said_in(captions: str) -> str:
    """Without numbers, times and styles. Sentences run on over the cues; with no punctuation, each cue is one."""
    cues = []
    before = ""
    for cue in _CUE.findall(captions):
        lines = [line for line in map(str.strip, _UNSPOKEN.sub("", cue).split("\n")) if line]
        # Rolling captions show each line again above the next.
        cues.append(" ".join([line for line, _ in groupby([before, *lines])][1:]))
        before = lines[-1] if lines else before
    text = "\n".join(filter(None, cues))
    return text.replace("\n", " ") if is_punctuated(text) else text
