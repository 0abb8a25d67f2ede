"""The reader for RTF."""

import re

from relisten.common.documents.document import MAX_MARKUP_BYTES, Document, code_page

_CODE_PAGE = re.compile(rb"\\ansicpg(\d{3,5})")
# The library would put a bar between a table's cells, and a link's target after its text.
_CELL_END = re.compile(r"\\(?:nest)?cell(?![a-z])")
_LINK_TARGET = re.compile(r'HYPERLINK(?=[ "])')


def read_rich_text(document: Document) -> list[str]:
    """Return the paragraphs of an RTF file, without its page headers and pictures."""
    from striprtf.striprtf import rtf_to_text

    data = document.read_bytes(MAX_MARKUP_BYTES)
    declared = _CODE_PAGE.search(data)
    encoding = (code_page(f"cp{declared[1].decode()}") if declared else None) or "cp1252"
    try:
        source = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        source = data.decode(encoding, "replace")
    source = _LINK_TARGET.sub("", _CELL_END.sub(r"\\par", source))
    try:
        text = rtf_to_text(source, encoding=encoding, errors="replace")
    except (ValueError, LookupError, TypeError, OverflowError):
        raise document.unreadable("is damaged RTF; open it and save it again") from None
    # RTF writes a character beyond 16 bits as two halves.
    return str(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace").split("\n")
