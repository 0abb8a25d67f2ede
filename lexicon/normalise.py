"""One normaliser per language, for training, lookup and scoring alike.

A language of `None` means text that is already tokenised: one sentence a line, words between spaces, kept as it is.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import read_texts
from relisten.lexicon import english
from relisten.lexicon.paragraphs import split_documents

Document = list[list[str]]

_NORMALISERS: dict[str, Callable[[str], Document]] = {"en": english.sentences}
_ARPA_HEADER = re.compile(r"^\\data\\\s+ngram +1 *=", re.MULTILINE)


def read_documents(paths: Iterable[Path], language: str | None, encoding: str | None = None) -> Iterator[Document]:
    """The documents in files, folders and archives, each as its sentences."""
    for name, text in read_texts(paths, encoding):
        if _ARPA_HEADER.search(text, 0, 10_000):
            raise InputError(f"{name}: is an ARPA language model where text is expected; give the text itself")
        yield from documents(text, language)


def documents(text: str, language: str | None) -> Iterator[Document]:
    if language is None:
        found = ([line.split() for line in block.split("\n") if line.strip()] for block in re.split(r"\n\s*\n", text))
    else:
        sentences = _normaliser(language)
        found = ([words for passage in part for words in sentences(passage)] for part in split_documents(text))
    return (document for document in found if document)


def spoken_words(line: str, language: str | None) -> list[str]:
    """The words of one utterance."""
    if language is None:
        return line.split()
    return [word for sentence in _normaliser(language)(line) for word in sentence]


def _normaliser(language: str) -> Callable[[str], Document]:
    if language not in _NORMALISERS:
        raise InputError(f"there is no normaliser for language {language!r}; choose from: {', '.join(_NORMALISERS)}")
    return _NORMALISERS[language]
