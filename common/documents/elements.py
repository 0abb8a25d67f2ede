"""Collecting the paragraphs of an element tree. HTML, XML and office formats differ only in their elements' roles."""

import html
import re
from collections.abc import Callable
from enum import Enum
from html.entities import html5
from typing import Any

# An element of lxml, which has no type annotations.
Element = Any

_PARAGRAPH_BREAK = "\n\n"
_SUPERSCRIPTS = str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺")
_RAISED_NUMBERS = re.compile(r"[-−+]?\d[\d,–-]*")
_XML_DECLARATION = re.compile(r"\A\s*<\?xml[^<>]*>")
# How Office writes a character that XML cannot hold: a carriage return is "_x000D_".
_CONTROL_ESCAPE = re.compile(r"_x00[01][0-9A-F]_")
_NAMED_ENTITY = re.compile(r"&(\w{2,31};)")


class Role(Enum):
    """What an element does to the text. The value stands before and after its content."""

    BLOCK = (_PARAGRAPH_BREAK, _PARAGRAPH_BREAK)
    INLINE = ("", "")
    SPACE = (" ", " ")
    LINE_BREAK = ("\n", "")
    HYPHEN = ("-", "")
    # A footnote or a text box. It is read after the paragraph that holds it, so as not to cut a sentence in two.
    ASIDE = "aside"
    # These three are not entered.
    SUPERSCRIPT = "superscript"
    PREFORMATTED = "preformatted"
    SKIPPED = "skipped"


def local_name(element: Element) -> str:
    """Return an element's tag without its namespace. Comments and entities have none."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def attribute(element: Element | None, name: str) -> str:
    """Return the value of an attribute in any namespace, or nothing."""
    attributes = element.items() if element is not None else ()
    return next((value for key, value in attributes if key.rpartition("}")[2] == name), "")


def parse_xml(markup: str | bytes, *, tolerant: bool = False) -> Element | None:
    """Return the root element, or None if the markup is broken. No DTD is loaded, and no declared entity expanded."""
    from lxml import etree

    if isinstance(markup, str):
        markup = _NAMED_ENTITY.sub(_resolve_html_entity, _XML_DECLARATION.sub("", markup)).encode()
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, recover=tolerant, huge_tree=True)
    try:
        return etree.fromstring(markup, parser)
    except etree.XMLSyntaxError:
        return None


def collect_paragraphs(root: Element, role_of: Callable[[Element], Role]) -> list[str]:
    """Return the paragraphs under `root`, in order. Only the line breaks that a reader would see are kept."""
    parts = []
    # Elements still to enter, and the text that follows those already entered. A tree may be too deep for recursion.
    pending = [root]
    asides: list[Element] = []
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            parts.append(item)
            if item == _PARAGRAPH_BREAK or not pending:
                pending.extend(reversed(asides))
                asides.clear()
            continue
        pending.append(_flowed(item.tail))
        role = role_of(item) if local_name(item) else Role.SKIPPED
        if role is Role.SUPERSCRIPT:
            parts.append(_raised("".join(item.itertext())))
        elif role is Role.PREFORMATTED:
            parts.append(f"\n\n{''.join(item.itertext())}\n\n")
        elif role is Role.ASIDE:
            asides.extend(item)
        elif role is not Role.SKIPPED:
            before, after = role.value
            parts.append(before + _flowed(item.text))
            pending.append(after)
            pending.extend(reversed(item))
    return [paragraph for paragraph in map(str.strip, "".join(parts).split(_PARAGRAPH_BREAK)) if paragraph]


def without_control_escapes(text: str) -> str:
    """Return Office's text with a space for each control character that it has spelled out."""
    return _CONTROL_ESCAPE.sub(" ", text)


def _flowed(text: str | None) -> str:
    return text.replace("\n", " ") if text else ""


def _raised(text: str) -> str:
    """Write a raised number in superscript digits, so that a power or a footnote mark does not join the word before."""
    if _RAISED_NUMBERS.fullmatch(text.strip()):
        return text.replace(",", "").replace("–", "-").translate(_SUPERSCRIPTS)
    return _flowed(text)


def _resolve_html_entity(entity: re.Match[str]) -> str:
    return html.escape(html5[entity[1]]) if entity[1] in html5 else entity[0]
