"""The readers for data that holds prose: JSON, Jupyter notebooks and XML."""

import re
from collections.abc import Iterator

from relisten.common.documents.document import Document
from relisten.common.documents.elements import Element, Role, collect_paragraphs, local_name, parse_xml
from relisten.common.documents.markdown import markdown_paragraphs
from relisten.common.documents.office_markup import office_paragraphs, open_document_paragraphs
from relisten.common.documents.tables import PROSE_COLUMNS, has_words
from relisten.common.documents.web_pages import html_paragraphs
from relisten.common.documents.wikitext import wiki_paragraphs
from relisten.common.json_lines import clean_json_string
from relisten.common.loose_json import parse_json_values

_OTHER_PROSE_FIELDS = frozenset("title summary abstract description question answer term definition".split())
# Fields and elements that describe a text, in lower case and without separators.
_METADATA = re.compile(
    r"(?:.*(?:url|date|author|speaker|username|email)s?|u?u?id|guid|link|user|userprofile|from|to|sender|creator|created"
    r"|updated|published|time(?:stamp)?|lang(?:uage)?|type|status|role|path|generator|meta(?:data)?|realname)"
)
# Where a recogniser's output repeats its text in smaller parts.
_REPEATING_FIELDS = frozenset(("segments", "words", "chunks", "tokens", "result", "utterances"))
_SKIPPED_ELEMENTS = frozenset(
    """programlisting screen codeblock pre preformat sourcecode script style math tex-math ref-list xref teiheader
    journal-meta contrib-group indexterm""".split()
)
_INLINE_ELEMENTS = frozenset("b i u em strong bold italic emphasis span hi sub a code literal term".split())
_HTML_TAG = re.compile(r"</(?:p|div|a|b|i|li|span|em|strong|h\d)>|<br ?/?>")


def read_json(document: Document) -> list[str]:
    """Return the prose in a JSON file. Of a notebook, that is its Markdown cells."""
    values = parse_json_values(document.read_text(), document.name)
    value = values[0] if len(values) == 1 else values
    if isinstance(value, dict) and isinstance(value.get("cells"), list):
        sources = [_cell_source(cell) for cell in value["cells"]]
        if "nbformat" in value or any(sources):
            return [paragraph for source in sources for paragraph in markdown_paragraphs(source, document.name)]
    return json_paragraphs(value, document.name)


def json_paragraphs(value: object, name: str) -> list[str]:
    """Return the strings that are prose: the text fields, and in objects without one, any of several words."""
    strings = list(_json_strings(value))
    prose = [text for text, is_prose in strings if is_prose] or [text for text, _ in strings]
    return [paragraph for text in prose for paragraph in _without_html(clean_json_string(text), name)]


def read_xml(document: Document) -> list[str]:
    """Return the text of an XML file's elements, except code and metadata."""
    text = document.read_text()
    root = parse_xml(text)
    if root is None:
        # Several records in a row, or a stray ampersand, are common in files that scripts write.
        body = re.sub(r"<\?xml[^<>]*>|<!DOCTYPE[^<>]*>", "", re.sub(r"&(?!#?\w+;)", "&amp;", text))
        root = parse_xml(f"<records>{body}</records>", tolerant=True)
    if root is None:
        raise document.unreadable("is not well-formed XML; mend it, or give plain text")
    if local_name(root) == "html":
        return html_paragraphs(text, document.name)
    if local_name(root) == "mediawiki":
        pages = [page.text or "" for page in root.iter("{*}text")]
        return [paragraph for page in pages for paragraph in wiki_paragraphs(page, document.name)]
    if "opendocument" in root.tag:
        return open_document_paragraphs(root)
    if "wordml" in root.tag or "wordprocessingml" in root.tag:
        return office_paragraphs(root)
    paragraphs = filter(has_words, collect_paragraphs(root, _xml_role))
    return [part for paragraph in paragraphs for part in _without_html(" ".join(paragraph.split()), document.name)]


def _cell_source(cell: object) -> str:
    if not isinstance(cell, dict) or cell.get("cell_type") != "markdown":
        return ""
    source = cell.get("source", "")
    return clean_json_string("".join(map(str, source)) if isinstance(source, list) else str(source))


def _json_strings(root: object) -> Iterator[tuple[str, bool]]:
    """Yield each string that has words and is no metadata, in order, and whether it is surely prose."""
    pending = [("", root)]
    while pending:
        key, value = pending.pop()
        if isinstance(value, str):
            is_text_field = key in PROSE_COLUMNS or key in _OTHER_PROSE_FIELDS
            if is_text_field or has_words(value):
                yield value, is_text_field or len(value.split(maxsplit=1)) > 1
        elif isinstance(value, list):
            pending += [(key, item) for item in reversed(value)]
        elif isinstance(value, dict):
            pending += reversed(_fields_to_read(value))


def _fields_to_read(record: dict[str, object]) -> list[tuple[str, object]]:
    fields = [(key.lower(), value) for key, value in record.items() if not _is_metadata(key)]
    text_keys = [key for key, value in fields if key in PROSE_COLUMNS and isinstance(value, str)]
    if not text_keys:
        return fields
    prose_keys = {min(text_keys, key=PROSE_COLUMNS.index), *_OTHER_PROSE_FIELDS}
    return [
        (key, value)
        for key, value in fields
        if key in prose_keys or (isinstance(value, dict | list) and key not in _REPEATING_FIELDS)
    ]


def _is_metadata(name: str) -> bool:
    return bool(_METADATA.fullmatch(name.lower().replace("_", "").replace("-", "")))


def _xml_role(element: Element) -> Role:
    tag = local_name(element).lower()
    parent = element.getparent()
    if parent is None:
        return Role.BLOCK
    if tag in _SKIPPED_ELEMENTS:
        return Role.SKIPPED
    if tag in ("sup", "superscript"):
        return Role.SUPERSCRIPT
    previous = element.getprevious()
    text_before = parent.text if previous is None else previous.tail
    if (text_before or "").strip() or (element.tail or "").strip():
        return Role.SPACE if tag in ("br", "lb") else Role.INLINE
    if tag in _INLINE_ELEMENTS and local_name(parent) in ("p", "para"):
        return Role.INLINE
    return Role.SKIPPED if _is_metadata(tag) else Role.BLOCK


def _without_html(text: str, name: str) -> list[str]:
    """Feeds and exports of wikis and ticket systems keep HTML inside their fields."""
    return html_paragraphs(text, name) if _HTML_TAG.search(text) else [text]
