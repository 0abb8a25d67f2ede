"""The reader for PDF. PDFium finds the lines of each page, and `page_layout` makes paragraphs of them."""

import ctypes
import re
import zlib
from contextlib import closing
from typing import Any

from relisten.common.documents.document import Document
from relisten.common.documents.page_layout import Line, page_paragraphs
from relisten.common.expansion import check_expansion
from relisten.common.progress import log

_OCR_REMEDY = "add a text layer with OCR, as in `ocrmypdf IN.pdf OUT.pdf`"
# PDFium puts one of these for a hyphen that ends a line, and leaves out the line end.
_LINE_END_HYPHENS = "\x02\ufffe"
_LINE = re.compile(rf"\S[^\r\n{_LINE_END_HYPHENS}]*[{_LINE_END_HYPHENS}]?")
_MONOSPACED_FONT = re.compile(rb"courier|mono(?!type)|consol|menlo|monaco|cmtt|sftt|typewriter", re.IGNORECASE)
_FONT_NAME_BYTES = 128
_STREAM_START = re.compile(rb">>\s{0,9}stream\r?\n")
_DICTIONARY_BYTES = 500
_BLOCK_BYTES = 1 << 14


def read_pdf(document: Document) -> list[str]:
    """Return the paragraphs of a PDF file, without its running headers, page numbers and code."""
    import pypdfium2

    data = document.read_bytes()
    _check_streams(document.name, data)
    pages = []
    try:
        with closing(pypdfium2.PdfDocument(data)) as pdf:
            for index in range(len(pdf)):
                with closing(pdf[index]) as page, closing(page.get_textpage()) as text_page:
                    pages.append(_read_lines(page, text_page))
                document.file.show_progress(f", page {index + 1:,} of {len(pdf):,}")
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            remedy = "save a copy without it, as in `qpdf --decrypt --password=PASSWORD IN.pdf OUT.pdf`"
            raise document.unreadable(f"is a PDF locked with a password; {remedy}") from None
        raise document.unreadable("is a PDF that is cut short or damaged; copy or export it again") from None
    paragraphs = page_paragraphs(pages)
    if not paragraphs:
        raise document.unreadable(f"is a PDF with no text, such as a scan; {_OCR_REMEDY}")
    empty_pages = pages.count([])
    if empty_pages >= len(pages) / 4:
        message = "%s: %d of its %d pages have no text; if they are scans, %s"
        log.warning(message, document.name, empty_pages, len(pages), _OCR_REMEDY)
    return paragraphs


def _read_lines(page: Any, text_page: Any) -> list[Line]:
    from pypdfium2 import raw

    _, bottom, _, top = page.get_bbox()
    x = ctypes.c_double()
    y = ctypes.c_double()
    font = ctypes.create_string_buffer(_FONT_NAME_BYTES)

    def is_monospaced(text_index: int) -> bool:
        index = raw.FPDFText_GetCharIndexFromTextIndex(text_page, text_index)
        length = raw.FPDFText_GetFontInfo(text_page, index, font, _FONT_NAME_BYTES, None)
        return bool(length and _MONOSPACED_FONT.search(font.value))

    lines = []
    for match in _LINE.finditer(text_page.get_text_range()):
        text = match[0].rstrip()
        first = match.start()
        index = raw.FPDFText_GetCharIndexFromTextIndex(text_page, first)
        raw.FPDFText_GetCharOrigin(text_page, index, x, y)
        samples = (first, first + len(text) // 2, first + len(text) - 1)
        line = Line(
            text=text[:-1] + "-" if text[-1] in _LINE_END_HYPHENS else text,
            depth=(top - y.value) / max(top - bottom, 1),
            font_size=raw.FPDFText_GetFontSize(text_page, index),
            is_monospaced=all(is_monospaced(at) for at in samples if not text[at - first].isspace()),
        )
        lines.append(line)
    return lines


def _check_streams(name: str, data: bytes) -> None:
    """Apply the limit on expansion to the compressed streams, which PDFium would unpack whole. It skips images."""
    unpacked_bytes = 0
    for stream in _STREAM_START.finditer(data):
        dictionary = data[max(stream.start() - _DICTIONARY_BYTES, 0) : stream.start()].rpartition(b" obj")[2]
        if re.search(rb"/Subtype\s*/Image", dictionary):
            continue
        inflater = zlib.decompressobj()
        for offset in range(stream.end(), len(data), _BLOCK_BYTES):
            try:
                unpacked_bytes += len(inflater.decompress(data[offset : offset + _BLOCK_BYTES]))
            except zlib.error:
                break
            check_expansion(name, len(data), unpacked_bytes)
            if inflater.eof:
                break
