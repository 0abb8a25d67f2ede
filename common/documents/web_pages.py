"""The text that a web page shows."""

import re
from html.parser import HTMLParser

_PAGE = re.compile(r"\s*(?:<\?xml[^<>]*>\s*|<!--[^<>]*>\s*)*<(?:!doctype html|html)\b", re.IGNORECASE)
_HIDDEN = ("script", "style", "noscript", "template", "svg")
_INLINE = "a abbr b big cite code del em font i ins kbd mark q s small span strong sub sup time tt u var wbr"
# What stands for the tags that part no paragraphs.
_WITHIN = dict.fromkeys(_INLINE.split(), "") | {"img": " "}


def is_web_page(text: str) -> bool:
    return bool(_PAGE.match(text, 0, 2000))


def shown_in(page: str) -> str:
    """Each heading, item or cell is a paragraph."""
    reader = _Page()
    reader.feed(page.replace("<![", "<!"))  # Word's marked sections make some versions of the parser raise
    reader.close()
    return "".join(reader.parts).strip()


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._hidden = self._preformatted = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden += tag in _HIDDEN
        self._preformatted += tag == "pre"
        self.parts.append("\n" if tag == "br" else _WITHIN.get(tag, "\n\n"))

    def handle_endtag(self, tag: str) -> None:
        self._hidden = max(self._hidden - (tag in _HIDDEN), 0)
        self._preformatted = max(self._preformatted - (tag == "pre"), 0)
        self.parts.append("" if tag == "br" else _WITHIN.get(tag, "\n\n"))

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            self.parts.append(data if self._preformatted else data.replace("\n", " "))
