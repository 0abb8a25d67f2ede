"""One normaliser per language, for training, lookup and scoring alike.

A language of `None` means text that is already tokenised: one sentence a line, words between spaces, kept as it is.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from relisten.common.documents.paragraphs import split_documents
from relisten.common.documents.wrappings import unwrapper
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.text import read_texts
from relisten.lexicon.conllu import Token, is_conllu, parse_conllu, spoken_tokens
from relisten.lexicon.english import normaliser as english
from relisten.lexicon.portuguese import normaliser as portuguese
from relisten.lexicon.vietnamese import normaliser as vietnamese

_NORMALISERS: dict[str, Callable[[str], list[list[str]]]] = {
    "en": english.sentences,
    "vi": vietnamese.sentences,
    "pt": portuguese.sentences,
}
_ARPA_HEADER = re.compile(r"^\\data\\\s+ngram +1 *=", re.MULTILINE)
# What gives another language away, and how often it must in the opening of a text.
_TELLTALES = {
    ("Vietnamese", "vi"): (re.compile("[ăđơư\u1ea0-\u1ef9]"), 50),
    ("Portuguese", "pt"): (re.compile(r"ão\b|ões\b|\b(?:uma|dos|das|pel[ao]|é)\b"), 5),
}
_COUNT_FILE = re.compile(r"(?:[^\t\n]+\t[\d.]+\n)*?</?s>\t[\d.]+\n")
_OTHER_SPACES = [space for space in map(chr, range(0x1C, 0x3001)) if space.isspace() and space != " "]


def read_tokenised(paths: Iterable[Path], language: str | None, encoding: str | None = None) -> Iterator[str]:
    """The text in files, folders and archives, piece by piece, as `tokenised` gives it."""
    for piece in read_spoken(paths, language, encoding):
        if isinstance(piece, str):
            yield piece
        else:
            yield "".join(f"{' '.join(token.form for token in sentence)}\n" for sentence in piece)


def read_spoken(paths: Iterable[Path], language: str | None, encoding: str | None) -> Iterator[str | list[list[Token]]]:
    """As `read_tokenised`, but a piece of a treebank comes as its sentences, with their tags."""
    unchecked = language == "en"
    lines = 0
    previous = ""
    treebank = False
    plain = None
    for name, text in read_texts(paths, encoding):
        if name != previous:
            lines = 0
            previous = name
            treebank = is_conllu(name, text)
            plain = unwrapper(name, text) if language else None
        if unchecked and (other := _other_language(text, 20_000 if treebank else 1000)):
            log.warning("%s: looks %s, but is read as English; add --language %s", name, *other)
            unchecked = False
        if treebank:
            yield list(spoken_tokens(parse_conllu(name, text, lines), partial(spoken_words, language=language)))
        else:
            refuse_arpa(name, text)
            if _COUNT_FILE.match(text, 0, 10_000):
                raise InputError(f"{name}: holds n-gram counts where text is expected; use `lm train --counts`")
            yield tokenised(plain(text, lines) if plain else text, language)
        lines += text.count("\n")


def _other_language(text: str, opening: int) -> tuple[str, str] | None:
    return next((name for name, (sign, most) in _TELLTALES.items() if len(sign.findall(text, 0, opening)) > most), None)


def refuse_arpa(name: str, text: str) -> None:
    if _ARPA_HEADER.search(text, 0, 10_000):
        raise InputError(f"{name}: is an ARPA language model where text is expected; give the text itself")


def tokenised(text: str, language: str | None) -> str:
    """A sentence a line, ASCII white space between words, and a blank line between documents."""
    if language is None:
        for space in _OTHER_SPACES:
            text = text.replace(space, " ")
        return text
    sentences = _normaliser(language)
    return "\n".join(
        "".join(f"{' '.join(words)}\n" for passage in document for words in sentences(passage))
        for document in split_documents(text)
    )


def spoken_words(line: str, language: str | None) -> list[str]:
    """The words of one utterance."""
    if language is None:
        return line.split()
    return [word for sentence in _normaliser(language)(line) for word in sentence]


def _normaliser(language: str) -> Callable[[str], list[list[str]]]:
    if language not in _NORMALISERS:
        raise InputError(f"there is no normaliser for language {language!r}; choose from: {', '.join(_NORMALISERS)}")
    return _NORMALISERS[language]
