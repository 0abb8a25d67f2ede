"""The readers for documents that are ZIP files of XML: Word, PowerPoint, OpenDocument and EPUB.

Their parts are walked directly, as that also finds the text boxes, footnotes and tracked insertions.
"""

import posixpath
import re
from collections.abc import Iterator
from urllib.parse import unquote
from zipfile import ZipFile

from relisten.common.archives import open_zip
from relisten.common.decoding import decode
from relisten.common.documents.document import MAX_MARKUP_BYTES, Document, declared_encoding
from relisten.common.documents.elements import Element, attribute, parse_xml
from relisten.common.documents.office_markup import office_paragraphs, open_document_paragraphs
from relisten.common.documents.tables import read_workbook
from relisten.common.documents.web_pages import html_paragraphs
from relisten.common.progress import log

_WORD_BODY = re.compile(r"word/document\d*\.xml")
_WORD_NOTES = ("word/footnotes.xml", "word/endnotes.xml")
_EPUB_CONTAINER = "META-INF/container.xml"
_EPUB_ENCRYPTION = "META-INF/encryption.xml"


class _Package:
    """A document's ZIP file, whose members are called parts."""

    def __init__(self, document: Document, archive: ZipFile) -> None:
        self.document = document
        self.parts = set(archive.namelist())
        self._archive = archive

    def read(self, part: str) -> bytes:
        if part not in self.parts:
            raise self.document.unreadable(f"is damaged, as it lacks {part!r}; open it and save it again")
        self.document.check_size(self._archive.getinfo(part).file_size, MAX_MARKUP_BYTES)
        return self._archive.read(part)

    def parse(self, part: str) -> Element:
        root = parse_xml(self.read(part))
        if root is None:
            raise self.document.unreadable(f"is damaged in {part!r}; open it and save it again")
        return root

    def related_parts(self, part: str, kind: str) -> dict[str, str]:
        """Return the parts of one kind that an Office part refers to, by the id of the reference."""
        folder, name = posixpath.split(part)
        listing = f"{folder}/_rels/{name}.rels"
        relationships = self.parse(listing).iter("{*}Relationship") if listing in self.parts else ()
        return {
            relationship.get("Id"): _resolve(part, relationship.get("Target", ""))
            for relationship in relationships
            if relationship.get("Type", "").endswith(f"/{kind}")
        }


def read_package(document: Document) -> list[str]:
    """Return the paragraphs of a document in a ZIP file, whose format is told from its parts."""
    with open_zip(document.name, document.file.stream) as archive:
        package = _Package(document, archive)
        word_bodies = sorted(filter(_WORD_BODY.fullmatch, package.parts))
        if word_bodies:
            return list(_read_word(package, word_bodies[0]))
        if "ppt/presentation.xml" in package.parts:
            return list(_read_slides(package))
        if _EPUB_CONTAINER in package.parts:
            return list(_read_epub(package))
        is_open_spreadsheet = "mimetype" in package.parts and b"spreadsheet" in package.read("mimetype")
        if is_open_spreadsheet or any(part.startswith("xl/") for part in package.parts):
            return read_workbook(document, archive)
        if "content.xml" in package.parts:
            return _read_open_document(package)
    raise document.unreadable("is a kind of document that cannot be read; export it as PDF, DOCX or plain text")


def _read_word(package: _Package, body: str) -> Iterator[str]:
    """Yield the text of the body, its diagrams and its notes."""
    if package.related_parts(body, "aFChunk"):
        name = package.document.name
        log.warning("%s: embeds another document, which is not read; open it in Word and save it again", name)
    for part in dict.fromkeys((body, *package.related_parts(body, "diagramData").values(), *_WORD_NOTES)):
        if part in package.parts:
            yield from office_paragraphs(package.parse(part))


def _read_slides(package: _Package) -> Iterator[str]:
    """Yield the text of each slide, its diagrams and its speaker's notes, in the order of the show."""
    presentation = "ppt/presentation.xml"
    slide_by_id = package.related_parts(presentation, "slide")
    entries = package.parse(presentation).iter("{*}sldId")
    slides = [slide_by_id[value] for entry in entries for value in entry.values() if value in slide_by_id]
    for slide in dict.fromkeys(slides):
        diagrams = package.related_parts(slide, "diagramData").values()
        notes = package.related_parts(slide, "notesSlide").values()
        for part in dict.fromkeys((slide, *diagrams, *notes)):
            yield from office_paragraphs(package.parse(part))


def _read_open_document(package: _Package) -> list[str]:
    manifest = "META-INF/manifest.xml"
    if manifest in package.parts and b"encryption-data" in package.read(manifest):
        raise package.document.unreadable("is locked with a password; save a copy without one")
    return open_document_paragraphs(package.parse("content.xml"))


def _read_epub(package: _Package) -> Iterator[str]:
    """Yield the text of the chapters in reading order, without the table of contents."""
    name = package.document.name
    listing = attribute(package.parse(_EPUB_CONTAINER).find(".//{*}rootfile"), "full-path")
    book = package.parse(listing)
    page_by_id = {
        item.get("id"): _resolve(listing, item.get("href", ""))
        for item in book.iter("{*}item")
        if "html" in item.get("media-type", "html") and "nav" not in item.get("properties", "").split()
    }
    ids = [entry.get("idref") for entry in book.iter("{*}itemref")]
    encrypted = package.read(_EPUB_ENCRYPTION) if _EPUB_ENCRYPTION in package.parts else b""
    for page in dict.fromkeys(page_by_id[page_id] for page_id in ids if page_id in page_by_id):
        if page.encode() in encrypted:
            raise package.document.unreadable("is locked by DRM; give a copy that is free of it")
        data = package.read(page)
        yield from html_paragraphs(decode(data, name, declared_encoding(data)), name)


def _resolve(part: str, reference: str) -> str:
    """Return the name of the part that a reference in another part means."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), unquote(reference))).lstrip("/")
