"""The reader for MediaWiki's markup."""

import re

from relisten.common.documents.document import Document
from relisten.common.documents.web_pages import html_paragraphs

_MAX_NESTING = 8
# Each matches only what has no other of its kind inside, so nested ones go from the inside out.
_TEMPLATE = re.compile(r"\{\{[^{}]*\}\}")
_LINK = re.compile(r"\[\[([^\[\]]*)\]\]")
_NO_PROSE_LINK = re.compile(r"(?:file|image|category|[a-z]{2}):", re.IGNORECASE)
_UNSPOKEN = re.compile(
    r"""
    <ref\b[^<>]{0,300}/> | <(ref|syntaxhighlight|source|gallery)\b (?s:.{0,9999}?) </\1>
    | ^\#REDIRECT.* | __[A-Z]+__ | '{2,5} | \[https?://[^\s\]]+ | ^\{\|.* | ^\|[-}].* | ^[ ].*
    | \b(?:style|class|colspan|rowspan|scope|align|width)="[^"\n]*"[ ]*\|?
    """,
    re.MULTILINE | re.VERBOSE,
)
# Headings, list items, table cells and blank lines.
_BREAK = re.compile(r"^[=*#:;|!]+|=+[ ]*$|\|\||!!|\n(?=\n)", re.MULTILINE)


def read_wikitext(document: Document) -> list[str]:
    """Return the paragraphs of a file of wiki markup."""
    return wiki_paragraphs(document.read_text(), document.name)


def wiki_paragraphs(text: str, name: str) -> list[str]:
    """Return the prose of one wiki page, without its templates, references and code."""
    text = _UNSPOKEN.sub("", text)
    for _ in range(_MAX_NESTING):
        text = _LINK.sub(_link_text, _TEMPLATE.sub("", text))
    return html_paragraphs(_BREAK.sub("<p>", text.replace("]", "")), name)


def _link_text(link: re.Match[str]) -> str:
    return "" if _NO_PROSE_LINK.match(link[1]) else link[1].rpartition("|")[2]
