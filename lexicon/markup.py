"""The plain text of subtitles and of web pages."""

import re
from html.parser import HTMLParser
from itertools import groupby

from relisten.lexicon.paragraphs import is_punctuated

_TIME = r"(?:\d+:)?\d\d?:\d\d[.,]\d{1,3}"
_TIMING = rf"[ \t]*{_TIME}(?:[ \t]*-->[ \t]*|,){_TIME}[^\n]*"
_OPENING = re.compile(rf"\s*(?:WEBVTT\b|(?:\d+[ \t]*\n)?{_TIMING}\n)")
# A cue ends at an empty line, or where the next one starts without it.
_CUE = re.compile(rf"^{_TIMING}\n((?:(?!(?:\d+[ \t]*\n)?{_TIMING})[^\n]+\n?)*)", re.MULTILINE)
_UNSPOKEN = re.compile(r"<[^<>\n]*>|\{\\[^{}\n]*\}|\[[^\[\]\n]*\]|^[ \t]*(?:-|>>|&gt;&gt;)", re.MULTILINE)
_PAGE = re.compile(r"\s*(?:<\?xml[^<>]*>\s*|<!--[^<>]*>\s*)*<(?:!doctype html|html)\b", re.IGNORECASE)
_HIDDEN = ("script", "style", "noscript", "template", "svg")
_INLINE = frozenset("a abbr b big cite code em font i kbd mark q s small span strong sub sup time tt u var wbr".split())


def is_captions(text: str) -> bool:
    """SRT, WebVTT or SBV."""
    return bool(_OPENING.match(text, 0, 1000))


def said_in(captions: str) -> str:
    """Without numbers, times and styles. Sentences run on over the cues; with no punctuation, each cue is one."""
    cues, before = [], ""
    for cue in _CUE.findall(captions):
        lines = [line for line in map(str.strip, _UNSPOKEN.sub("", cue).split("\n")) if line]
        # Rolling captions show each line again above the next.
        cues.append(" ".join([line for line, _ in groupby([before, *lines])][1:]))
        before = lines[-1] if lines else before
    text = "\n".join(filter(None, cues))
    return text.replace("\n", " ") if is_punctuated(text) else text


def is_web_page(text: str) -> bool:
    return bool(_PAGE.match(text, 0, 2000))


def shown_in(page: str) -> str:
    """Each heading, item or cell is a paragraph."""
    reader = _Page()
    reader.feed(page.replace("<![", "<!"))  # Word's marked sections make some versions of the parser raise
    reader.close()
    blocks = (" ".join(block.split()) for block in "".join(reader.parts).split("\n"))
    return "\n\n".join(filter(None, blocks))


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._hidden = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden += tag in _HIDDEN
        self.parts.append("" if tag in _INLINE else " " if tag == "br" else "\n")

    def handle_endtag(self, tag: str) -> None:
        self._hidden = max(self._hidden - (tag in _HIDDEN), 0)
        self.parts.append("" if tag in _INLINE or tag == "br" else "\n")

    def handle_data(self, data: str) -> None:
        self.parts.append("" if self._hidden else data.replace("\n", " "))
