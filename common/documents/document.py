"""The interface of the readers: a `Document` goes in, and the paragraphs of its prose come out."""

import codecs
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from relisten.common.decoding import NotTextError, decode
from relisten.common.errors import InputError, reading
from relisten.common.text import OpenFile

MAX_DOCUMENT_BYTES = 1 << 30
# Markup is parsed into a tree, which takes many times its size.
MAX_MARKUP_BYTES = 256 << 20
_DECLARED_ENCODING = re.compile(rb"""<(?:meta|\?xml)\b[^<>]{0,200}?(?:charset|encoding) ?= ?["']?([\w-]+)""", re.I)
_DECLARATION_WITHIN_BYTES = 4096


@dataclass(frozen=True)
class Document:
    """A file that needs a reader, and the encoding that the user named for such files, if any."""

    file: OpenFile
    encoding: str | None = None

    @property
    def name(self) -> str:
        """The file's name, for messages."""
        return self.file.name

    def read_bytes(self, max_bytes: int = MAX_DOCUMENT_BYTES) -> bytes:
        """Return the whole content."""
        with reading(self.name):
            self.file.stream.seek(0)
            data = self.file.stream.read(max_bytes + 1)
        self.check_size(len(data), max_bytes)
        return data

    def read_text(self) -> str:
        """Return the whole content of a format that is written as text."""
        data = self.read_bytes(MAX_MARKUP_BYTES)
        return decode(data, self.name, self.encoding or declared_encoding(data))

    def check_size(self, size_bytes: int, max_bytes: int) -> None:
        """Raise `InputError` if the document, or a part of it, is too large to read whole."""
        if size_bytes > max_bytes:
            raise InputError(f"{self.name}: is past the limit of {max_bytes >> 20} MB; split it, or save it as text")

    def unreadable(self, cause_and_remedy: str) -> NotTextError:
        """Return the error for a document that gives no prose. In a folder or archive it is skipped with a warning."""
        return NotTextError(f"{self.name}: {cause_and_remedy}")


# A reader yields paragraphs. It opens no other file, fetches nothing and runs nothing.
Reader = Callable[[Document], Iterable[str]]


def declared_encoding(markup: bytes) -> str | None:
    """Return the encoding that a web page or an XML file declares, if it is a known code page."""
    declaration = _DECLARED_ENCODING.search(markup, 0, _DECLARATION_WITHIN_BYTES)
    return code_page(declaration[1].decode()) if declaration else None


def code_page(label: str) -> str | None:
    """Return the codec for a declared character set. Unicode and ASCII get none, as detecting them is safer."""
    try:
        name = codecs.lookup(label).name
        b" ".decode(name, "replace")  # Some codecs, such as base64, are not for text.
    except (LookupError, ValueError):
        return None
    if name == "ascii" or name.startswith(("utf-8", "utf-16", "utf-32")):
        return None
    return "cp1252" if name == "iso8859-1" else name
