"""Which elements hold the prose in the XML of Microsoft Office and of OpenDocument."""

import re
from collections.abc import Mapping
from functools import partial

from relisten.common.documents.elements import (
    Element,
    Role,
    attribute,
    collect_paragraphs,
    local_name,
    without_control_escapes,
)
from relisten.common.documents.word_fields import blank_generated_fields

# Paragraph styles for code, page furniture and generated lists. OpenDocument writes a space as "_20_".
_NO_PROSE_STYLE = re.compile(
    r"(?:source|html)?(?:code(?:block)?|preformatted(?:text)?)|verbatim|header|footer|(?:toc|contents)\d|bibliography"
)
_RAISED_POSITION = re.compile(r"super|[1-9]")
_PAGE_FURNITURE = frozenset(("sldNum", "ftr", "hdr", "dt", "page-number", "footer", "header", "date-time"))

# Deleted and moved text, slide numbers, equations, the second copy of a text box, ruby, tab stops and page furniture.
_OFFICE_SKIPPED = "del moveFrom fld oMath Fallback rt pPr hdr ftr".split()
_OFFICE_ROLES = dict.fromkeys(_OFFICE_SKIPPED, Role.SKIPPED) | {
    "p": Role.BLOCK,
    "br": Role.LINE_BREAK,
    "cr": Role.LINE_BREAK,
    "tab": Role.SPACE,
    "ptab": Role.SPACE,
    "noBreakHyphen": Role.HYPHEN,
    "txbxContent": Role.ASIDE,
}
_OPEN_DOCUMENT_SKIPPED = """annotation tracked-changes note-citation page-number page-count table-of-content forms meta
    alphabetical-index bibliography master-styles styles automatic-styles settings scripts binary-data desc title
    header-decl footer-decl date-time-decl number ruby-text bibliography-mark illustration-index table-index
    object-index user-index hidden-text placeholder""".split()
_OPEN_DOCUMENT_ROLES = dict.fromkeys(_OPEN_DOCUMENT_SKIPPED, Role.SKIPPED) | {
    "p": Role.BLOCK,
    "h": Role.BLOCK,
    "line-break": Role.LINE_BREAK,
    "s": Role.SPACE,
    "tab": Role.SPACE,
    "note-body": Role.ASIDE,
}
_OPEN_DOCUMENT_TEXT = ("p", "h", "span", "a")


def office_paragraphs(root: Element) -> list[str]:
    """Return the paragraphs of a part of a Word document, or of a PowerPoint slide."""
    blank_generated_fields(root)
    # Only `t` elements hold text. Others may hold settings, field codes or indentation.
    for element in root.iter("*"):
        element.tail = None
        element.text = without_control_escapes(element.text or "") if local_name(element) == "t" else None
    _join_at_deleted_paragraph_marks(root)
    return collect_paragraphs(root, _office_role)


def open_document_paragraphs(root: Element) -> list[str]:
    """Return the paragraphs of an OpenDocument text or presentation."""
    styles = {
        attribute(style, "name"): _style_role(style) for style in root.iterfind(".//{*}automatic-styles/{*}style")
    }
    return collect_paragraphs(root, partial(_open_document_role, styles))


def _join_at_deleted_paragraph_marks(root: Element) -> None:
    """Where a tracked change deletes the end of a paragraph, move what is left of it into the next one."""
    for mark in root.findall(".//{*}p/{*}pPr/{*}rPr/{*}del"):
        paragraph = mark.getparent().getparent().getparent()
        following = next(paragraph.itersiblings("{*}p", "{*}tbl"), None)
        if following is not None and local_name(following) == "p":
            following[:0] = [child for child in paragraph if local_name(child) != "pPr"]


def _office_role(element: Element) -> Role:
    tag = local_name(element)
    if tag == "r":
        return _run_role(element.find("{*}rPr"))
    if tag == "p" and _is_no_prose_style(attribute(element.find("{*}pPr/{*}pStyle"), "val")):
        return Role.SKIPPED
    if tag == "sp" and attribute(element.find("{*}nvSpPr/{*}nvPr/{*}ph"), "type") in _PAGE_FURNITURE:
        return Role.SKIPPED
    if tag == "sdt" and _is_on(element.find("{*}sdtPr/{*}showingPlcHdr")):  # "Click or tap here to enter text."
        return Role.SKIPPED
    return _OFFICE_ROLES.get(tag, Role.INLINE)


def _open_document_role(role_by_style: Mapping[str, Role | None], element: Element) -> Role:
    tag = local_name(element)
    if tag in ("p", "span"):
        style = attribute(element, "style-name")
        role = role_by_style.get(style)
        if role is Role.SKIPPED or (tag == "p" and _is_no_prose_style(style)):
            return Role.SKIPPED
        if role and tag == "span":
            return role
    if tag == "frame" and attribute(element, "class") in _PAGE_FURNITURE:
        return Role.SKIPPED
    if tag == "section" and attribute(element, "display") == "none":
        return Role.SKIPPED
    if tag == "text-box" and next(element.iterancestors("{*}p", "{*}h"), None) is not None:
        return Role.ASIDE
    # Within a paragraph these two are no metadata, but words that it shows.
    if tag in ("meta", "title") and any(local_name(one) in _OPEN_DOCUMENT_TEXT for one in element.xpath("..")):
        return Role.INLINE
    return _OPEN_DOCUMENT_ROLES.get(tag, Role.INLINE)


def _style_role(style: Element) -> Role | None:
    """What an automatic style does to its text, if anything. LibreOffice makes one for all formatting done by hand."""
    properties = style.find("{*}text-properties")
    if _is_no_prose_style(attribute(style, "parent-style-name")) or attribute(properties, "display") == "none":
        return Role.SKIPPED
    return Role.SUPERSCRIPT if _RAISED_POSITION.match(attribute(properties, "text-position")) else None


def _is_on(switch: Element | None) -> bool:
    return switch is not None and attribute(switch, "val") not in ("0", "false", "off")


def _run_role(properties: Element | None) -> Role:
    if properties is None:
        return Role.INLINE
    if _is_on(properties.find("{*}vanish")):
        return Role.SKIPPED
    is_raised_in_word = attribute(properties.find("{*}vertAlign"), "val") == "superscript"
    is_raised_on_slide = not properties.get("baseline", "0").startswith(("0", "-"))
    return Role.SUPERSCRIPT if is_raised_in_word or is_raised_on_slide else Role.INLINE


def _is_no_prose_style(style: str) -> bool:
    return bool(_NO_PROSE_STYLE.fullmatch(style.replace("_20_", "").lower()))
