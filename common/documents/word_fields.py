"""Word's fields, whose results are text that a program wrote: a page number, a citation or a table of contents."""

import re
from dataclasses import dataclass

from relisten.common.documents.elements import Element, attribute, local_name

# The codes of lists and citations, from Word itself, Zotero, Mendeley and EndNote. They are the same in every language.
_GENERATED = re.compile(
    r"\s*(?:TOC|TOA|INDEX|BIBLIOGRAPHY|CITATION|ADDIN\s+(?:ZOTERO_\w+|CSL_\w+|Mendeley|EN\.CITE|EN\.REFLIST))\b"
)


@dataclass
class _Field:
    """A field that has begun. Its code comes first, and then its result."""

    code: str = ""
    # How many `t` elements came before it.
    first_text: int = 0


def blank_generated_fields(root: Element) -> None:
    """Remove the text of generated lists and citations, and that of fields within another's code, which is not shown.

    A field may span paragraphs. One that never ends is left as it is.
    """
    texts: list[Element] = []
    open_fields: list[_Field] = []
    for element in root.iter("{*}t", "{*}fldChar", "{*}instrText", "{*}fldSimple"):
        tag = local_name(element)
        mark = attribute(element, "fldCharType") if tag == "fldChar" else None
        if tag == "t":
            texts.append(element)
        elif tag == "fldSimple" and _GENERATED.match(attribute(element, "instr")):
            _blank_from(list(element.iter("{*}t")), 0)
        elif mark == "begin":
            open_fields.append(_Field(first_text=len(texts)))
        elif not open_fields:
            continue
        elif tag == "instrText":
            open_fields[-1].code += element.text or ""
        elif mark == "separate":
            _blank_from(texts, open_fields[-1].first_text)
        elif mark == "end":
            ended = open_fields.pop()
            if _GENERATED.match(ended.code):
                _blank_from(texts, ended.first_text)


def _blank_from(texts: list[Element], first: int) -> None:
    """Empty the elements from `first` on, and take them off the list so that no outer field does so again."""
    while len(texts) > first:
        texts.pop().text = None
