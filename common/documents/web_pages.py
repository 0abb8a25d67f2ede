"""The reader for HTML: what a browser shows, without menus, banners and code blocks."""

import re
from functools import partial

from relisten.common.decoding import NotTextError
from relisten.common.documents.document import Document
from relisten.common.documents.elements import Element, Role, collect_paragraphs

_INLINE_TAGS = """a abbr acronym b bdi bdo big cite code data dfn em font i ins kbd mark nobr q ruby s samp small span
    strike strong sub time tt u var wbr ac:link ac:inline-comment-marker""".split()
_SKIPPED_TAGS = """head title script style noscript template svg math iframe object canvas audio video nav footer button
    select textarea dialog del rt rp xml ac:parameter ac:plain-text-body""".split()
_ROLE_BY_TAG = (
    dict.fromkeys(_INLINE_TAGS, Role.INLINE)
    | dict.fromkeys(_SKIPPED_TAGS, Role.SKIPPED)
    | {"br": Role.LINE_BREAK, "img": Role.SPACE, "sup": Role.SUPERSCRIPT}
)
_SKIPPED_ARIA_ROLES = frozenset(
    "navigation banner contentinfo search menu menubar toolbar dialog alertdialog doc-pagebreak doc-noteref".split()
)
# The classes and ids by which sites, wikis and mail programs mark what is not the page's own prose.
_SKIPPED_NAMES = frozenset(
    """nav navbar navigation navbox menu sidebar breadcrumb breadcrumbs breadcrumb-section footer site-footer
    site-header toc cookie-banner cookie-notice cookie-consent cookies sr-only visually-hidden screen-reader-text
    skip-link hidden headerlink mw-editsection mw-jump-link reference references catlinks printfooter page-metadata
    pagenum linenos gmail_quote gmail_signature moz-cite-prefix moz-signature yahoo_quoted""".split()
)
_HIDING_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden|mso-list\s*:\s*ignore", re.IGNORECASE)
# Marked sections, as Word writes them; XHTML's empty elements, which HTML would leave open; and early ends.
_MARKED_SECTION = re.compile(r"<!\[(?:if|endif)[^<>]{0,200}>", re.IGNORECASE)
_EMPTY_ELEMENT = re.compile(r"<(?:script|title|style|textarea|iframe)\b[^<>]{0,500}/>", re.IGNORECASE)
_PAGE_END = re.compile(r"</(?:body|html)\s*>", re.IGNORECASE)


def read_web_page(document: Document) -> list[str]:
    """Return the paragraphs of an HTML file."""
    return html_paragraphs(document.read_text(), document.name)


def html_paragraphs(page: str, name: str) -> list[str]:
    """Return the paragraphs of a page, or of a part of one. Each heading, list item or table cell is a paragraph."""
    from lxml import etree

    for pattern in (_MARKED_SECTION, _EMPTY_ELEMENT, _PAGE_END):
        page = pattern.sub("", page)
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True)
    root = etree.fromstring(page.replace("\0", "").encode(errors="replace") or b" ", parser)
    if any("depth" in error.message for error in parser.error_log.filter_from_fatals()):
        raise NotTextError(f"{name}: its elements are nested too deeply to read; save it as plain text")
    if root is None:
        return []
    paragraphs = collect_paragraphs(root, partial(_role, preformatted=Role.SKIPPED))
    # Preformatted text is code, unless the page has little else, as in the archive of a mailing list.
    preformatted_chars = sum(len(block.text or "") for block in root.iter("pre") if not block.get("class"))
    if preformatted_chars > 10 * sum(map(len, paragraphs)):
        return collect_paragraphs(root, partial(_role, preformatted=Role.PREFORMATTED))
    return paragraphs


def _role(element: Element, preformatted: Role) -> Role:
    tag = element.tag
    if tag in ("html", "body", "main", "article"):
        return Role.BLOCK
    if element.attrib and _is_marked_as_no_prose(element):
        return Role.SKIPPED
    if tag == "pre":
        return preformatted
    if tag == "header" and _is_site_header(element):
        return Role.SKIPPED
    return _ROLE_BY_TAG.get(tag, Role.BLOCK)


def _is_marked_as_no_prose(element: Element) -> bool:
    # A section may have an id such as "navigation" because that is its subject.
    identifier = element.get("id", "") if element.tag == "div" and element.get("class") != "section" else ""
    return (
        element.get("hidden") is not None
        or element.get("aria-hidden") == "true"
        or element.get("role") in _SKIPPED_ARIA_ROLES
        or element.get("epub:type") in ("pagebreak", "noteref", "toc")
        or (element.tag == "blockquote" and element.get("type") == "cite")
        or bool(_HIDING_STYLE.search(element.get("style", "")))
        or not _SKIPPED_NAMES.isdisjoint(f"{element.get('class', '')} {identifier}".lower().split())
    )


def _is_site_header(header: Element) -> bool:
    """Whether a header is the site's, with its links, rather than an article's."""
    in_article = next(header.iterancestors("article", "main", "section"), None) is not None
    return not in_article and (header.find(".//a") is not None or header.find(".//h1") is None)
