"""The text that a model would learn from some files, as it is written and as it is spoken."""

from collections.abc import Iterator

from relisten.common.documents.prose import read_prose
from relisten.common.text import Paths, as_paths
from relisten.lexicon.normalise import read_tokenised


def written_text(texts: Paths, *, encoding: str | None = None) -> Iterator[str]:
    """Yield the prose that is extracted from documents, folders or archives: a string for each file.

    A file of over 4 million characters comes in several parts.
    """
    for _, prose in read_prose(as_paths(texts), encoding):
        yield prose


def spoken_text(texts: Paths, *, language: str = "en", encoding: str | None = None) -> Iterator[str]:
    """Yield the sentences of documents, folders or archives, as the lower-case words that a reader would say."""
    for chunk in read_tokenised(as_paths(texts), language, encoding):
        yield from filter(None, chunk.split("\n"))
