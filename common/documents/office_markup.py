"""Which elements hold the prose in the XML of Microsoft Office and of OpenDocument."""

import re

from relisten.common.documents.elements import Element, Role, attribute, collect_paragraphs, local_name

# Paragraph styles for code, page furniture and generated lists. OpenDocument writes a space as "_20_".
_NO_PROSE_STYLE = re.compile(
    r"(?:source|html)?(?:code(?:block)?|preformatted(?:text)?)|verbatim|header|footer|(?:toc|contents)\d|bibliography"
)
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
}
_OPEN_DOCUMENT_SKIPPED = """annotation tracked-changes note-citation page-number page-count table-of-content forms meta
    alphabetical-index bibliography master-styles styles automatic-styles settings scripts binary-data desc title
    header-decl footer-decl date-time-decl number""".split()
_OPEN_DOCUMENT_ROLES = dict.fromkeys(_OPEN_DOCUMENT_SKIPPED, Role.SKIPPED) | {
    "p": Role.BLOCK,
    "h": Role.BLOCK,
    "line-break": Role.LINE_BREAK,
    "s": Role.SPACE,
    "tab": Role.SPACE,
}


def office_paragraphs(root: Element) -> list[str]:
    """Return the paragraphs of a part of a Word document, or of a PowerPoint slide."""
    # Only `t` elements hold text. Others may hold settings, field codes or indentation.
    for element in root.iter("*"):
        element.tail = None
        if local_name(element) != "t":
            element.text = None
    return collect_paragraphs(root, _office_role)


def open_document_paragraphs(root: Element) -> list[str]:
    """Return the paragraphs of an OpenDocument text or presentation."""
    return collect_paragraphs(root, _open_document_role)


def _office_role(element: Element) -> Role:
    tag = local_name(element)
    if tag == "r":
        return _run_role(element.find("{*}rPr"))
    if tag == "p" and _is_no_prose_style(attribute(element.find("{*}pPr/{*}pStyle"), "val")):
        return Role.SKIPPED
    if tag == "sp" and attribute(element.find("{*}nvSpPr/{*}nvPr/{*}ph"), "type") in _PAGE_FURNITURE:
        return Role.SKIPPED
    return _OFFICE_ROLES.get(tag, Role.INLINE)


def _open_document_role(element: Element) -> Role:
    tag = local_name(element)
    if tag == "p" and _is_no_prose_style(attribute(element, "style-name")):
        return Role.SKIPPED
    if tag == "frame" and attribute(element, "class") in _PAGE_FURNITURE:
        return Role.SKIPPED
    return _OPEN_DOCUMENT_ROLES.get(tag, Role.INLINE)


def _run_role(properties: Element | None) -> Role:
    if properties is None:
        return Role.INLINE
    hidden = properties.find("{*}vanish")
    if hidden is not None and attribute(hidden, "val") not in ("0", "false"):
        return Role.SKIPPED
    is_raised_in_word = attribute(properties.find("{*}vertAlign"), "val") == "superscript"
    is_raised_on_slide = not properties.get("baseline", "0").startswith(("0", "-"))
    return Role.SUPERSCRIPT if is_raised_in_word or is_raised_on_slide else Role.INLINE


def _is_no_prose_style(style: str) -> bool:
    return bool(_NO_PROSE_STYLE.fullmatch(style.replace("_20_", "").lower()))
