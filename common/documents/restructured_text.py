"""The reader for reStructuredText. It knows the syntax of directives and roles, so extensions need no setup."""

import re
from collections.abc import Iterator

from relisten.common.documents.document import Document

_DIRECTIVE = re.compile(r"\.\. +([\w:+-]+) ?::(?: +(.*))?")
_FOOTNOTE = re.compile(r"\.\. +\[[^\]]+\] +(.*)")
# Directives whose argument and content are both prose, and those whose content alone is.
_NOTES = frozenset(
    "note warning tip hint important caution attention danger error seealso admonition topic sidebar rubric".split()
)
_CONTAINERS = frozenset(
    """versionadded versionchanged deprecated glossary figure table list-table only container epigraph function method
    class attribute module data exception option describe envvar tab tabs tab-item tab-set dropdown card grid""".split()
)
_FIELD = re.compile(r":([^:`]+):(?: +(.*)|$)")
_PROSE_FIELDS = ("param", "return", "raise", "arg", "abstract")
# An underline, or a table's border.
_RULE = re.compile(r"""([=\-~^"'`#*+_.:])\1{2,}|[-=+| ]{5,}""")
_MARKER = re.compile(r"(?:(?:[-*+•|]|#\.|\d{1,2}[.)]) +)+")
_TABLE_GAP = re.compile(r" *\| *| {3,}")
_UNSPOKEN_INLINE = re.compile(
    r"""
    :(?:math|cite|cite:[pt]|numref|eq|footcite):`[^`]{0,500}`
    | (?<=\S)\s+<[^<>`]{1,500}>(?=`)   # the target of a link
    | [ ]?\[[\w#*.-]{1,40}\]_          # a footnote mark
    | \|[\w-]{1,40}\|_{0,2}            # a substitution
    """,
    re.VERBOSE,
)
_INLINE_MARKS = re.compile(r":[\w:+-]{1,40}:`[~!]?|`+_{0,2}|\*+|(?<=\w)__?(?!\w)|\\ ?")


def read_restructured_text(document: Document) -> list[str]:
    """Return the prose, without comments, literal blocks, and directives that hold none."""
    text = "\n".join(_prose_lines(document.read_text().replace("\u00a0", " ").expandtabs().split("\n")))
    text = _INLINE_MARKS.sub("", _UNSPOKEN_INLINE.sub("", text))
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]


def _prose_lines(lines: list[str]) -> Iterator[str]:
    skip_deeper_than = None
    in_doctest = False
    for line in lines:
        text = line.strip()
        indent = len(line) - len(line.lstrip())
        in_doctest = bool(text) and (in_doctest or text.startswith(">>>"))
        if not text or in_doctest or (skip_deeper_than is not None and indent > skip_deeper_than):
            yield ""
            continue
        prose, opens_skipped_block = _read_line(text)
        marker = _MARKER.match(text)
        text_indent = indent + (marker.end() if marker else 0)
        skip_deeper_than = text_indent if opens_skipped_block else None
        yield prose


def _read_line(text: str) -> tuple[str, bool]:
    """Return the prose of a line, and whether the block that is indented under it is to be skipped."""
    directive = _DIRECTIVE.fullmatch(text)
    if directive:
        name = directive[1].rpartition(":")[2].lower()
        if name in _NOTES:
            return f"\n{directive[2] or ''}", False
        return "", name not in _CONTAINERS
    footnote = _FOOTNOTE.fullmatch(text)
    if footnote:
        return f"\n{footnote[1]}", False
    if text == ".." or text.startswith((".. ", "__ ")):
        return "", True
    field = _FIELD.fullmatch(text)
    if field:
        return (f"\n{field[2] or ''}", False) if field[1].startswith(_PROSE_FIELDS) else ("", False)
    if _RULE.fullmatch(text):
        return "", False
    marker = _MARKER.match(text)
    if marker:
        text = f"\n{text[marker.end() :]}"
    if text.endswith("|") or "   " in text:
        text = _TABLE_GAP.sub("\n\n", text) + "\n"
    return (text[:-1], True) if text.endswith("::") else (text, False)
