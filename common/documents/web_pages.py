"""Extracting the visible text from a web page."""

import re
from html.parser import HTMLParser

_PAGE_START = re.compile(
    r"""
    \s*
    (?: <\?xml[^<>]*>\s* | <!--[^<>]*>\s* )*  # any XML declaration and comments
    < (?: !doctype[ ]html | html ) \b
    """,
    re.IGNORECASE | re.VERBOSE,
)
_SAMPLE_CHARS = 2000
_HIDDEN_TAGS = ("script", "style", "noscript", "template", "svg")
_INLINE_TAGS = "a abbr b big cite code del em font i ins kbd mark q s small span strong sub sup time tt u var wbr"
# The text that stands for each tag within a paragraph. Every other tag ends the paragraph.
_TEXT_BY_INLINE_TAG = dict.fromkeys(_INLINE_TAGS.split(), "") | {"img": " "}
_PARAGRAPH_BREAK = "\n\n"


def is_web_page(text: str) -> bool:
    """Whether a file that starts with this text is an HTML page."""
    return bool(_PAGE_START.match(text, 0, _SAMPLE_CHARS))


def visible_text(page: str) -> str:
    """Return the text that a browser would show. Each heading, list item or table cell becomes a paragraph."""
    collector = _TextCollector()
    collector.feed(page.replace("<![", "<!"))  # Word's marked sections make some versions of the parser raise.
    collector.close()
    return "".join(collector.parts).strip()


class _TextCollector(HTMLParser):
    """An HTML parser that gathers the visible text in `parts`."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._hidden_depth = 0
        self._preformatted_depth = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in _HIDDEN_TAGS:
            self._hidden_depth += 1
        elif tag == "pre":
            self._preformatted_depth += 1
        self.parts.append("\n" if tag == "br" else _TEXT_BY_INLINE_TAG.get(tag, _PARAGRAPH_BREAK))

    def handle_endtag(self, tag: str) -> None:
        if tag in _HIDDEN_TAGS:
            self._hidden_depth = max(self._hidden_depth - 1, 0)
        elif tag == "pre":
            self._preformatted_depth = max(self._preformatted_depth - 1, 0)
        if tag != "br":
            self.parts.append(_TEXT_BY_INLINE_TAG.get(tag, _PARAGRAPH_BREAK))

    def handle_data(self, data: str) -> None:
        if not self._hidden_depth:
            self.parts.append(data if self._preformatted_depth else data.replace("\n", " "))
