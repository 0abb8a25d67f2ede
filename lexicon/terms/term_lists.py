"""Users' lists of words and phrases to recognise, with or without pronunciations. docs/building.md has the forms."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.spreadsheets import read_sheet
from relisten.lexicon.english.phones import PHONES
from relisten.lexicon.normalise import refuse_arpa, spoken_words
from relisten.lexicon.pronunciation.dictionary import without_accents
from relisten.lexicon.terms.term_lines import listed_terms, phone_of, resembles_phones

# A file; lines, and files as `Path`s; or a pronunciation for each term.
TermSource = str | PathLike[str] | Iterable[str | PathLike[str]] | Mapping[str, str]

_UNWRITABLE = re.compile(r"[^\w'.+#&/]+")
_MOST_WORDS = 12
_MOST_PHONES = 100


@dataclass(frozen=True)
class Term:
    """`words` are as the normaliser gives them. With `phones`, or words that it `sounds_like`, a term is one word."""

    written: str
    words: tuple[str, ...]
    phones: str = ""
    sounds_like: tuple[str, ...] = ()

    @property
    def heard_as(self) -> tuple[str, ...]:
        """What a transcript will hold."""
        if not (self.phones or self.sounds_like):
            return self.words
        # PocketSphinx takes a word that starts with some of these for noise or a comment.
        return tuple(_UNWRITABLE.sub("-", self.written.lower().replace("’", "'")).lstrip("-+#&").rstrip("-").split())


def read_terms(source: TermSource, language: str, encoding: str | None = None) -> list[Term]:
    terms = []
    for name, text in _texts(as_lists(source), encoding):
        found = [_term(written, said, language, f"{name}: line {at}") for at, written, said in listed_terms(text)]
        if (wordless := [repr(term.written) for term in found if not term.heard_as]) or not found:
            log.warning("%s: no words in %s", name, first_few(wordless) or "it")
        terms += [term for term in found if term.heard_as]
    return list(dict.fromkeys(terms))


def as_lists(source: TermSource) -> list[str | Path]:
    """Lines and files."""
    if isinstance(source, Mapping):
        return [f"{written} = {said or ''}" for written, said in source.items()]
    if isinstance(source, str | PathLike):
        return [Path(source)]
    return [item if isinstance(item, str) else Path(item) for item in source]


def _texts(lists: list[str | Path], encoding: str | None) -> Iterator[tuple[str, str]]:
    for path in (item for item in lists if isinstance(item, Path)):
        refuse_arpa(str(path), text := read_sheet(path, encoding))
        yield str(path), text
    if lines := [item for item in lists if isinstance(item, str)]:
        yield "the list of words", "\n".join(lines)


def joined(text: str, terms: Sequence[Term]) -> str:
    """Tokenised text in which each term of several words that is heard as one has become that one."""
    wholes = {" ".join(term.words): term.heard_as[0] for term in terms if len(term.heard_as) < len(term.words)}
    if not wholes:
        return text
    choices = "|".join(map(re.escape, sorted(wholes, key=len, reverse=True)))
    return re.sub(rf"(?<!\S)(?:{choices})(?!\S)", lambda match: wholes[match[0]], text)


def _term(written: str, said: str, language: str, place: str) -> Term:
    words = tuple(spoken_words(written, language))
    fields = said.split()
    if len(words) > _MOST_WORDS or len(fields) > _MOST_PHONES:
        raise InputError(f"{place}: too long for a term; give a word or a phrase of up to {_MOST_WORDS} on each line")
    if language == "en" and resembles_phones(said):
        if wrong := [field for field in fields if phone_of(field) not in PHONES]:
            raise InputError(f"{place}: {wrong[0]!r} is not a phone; choose from: {' '.join(sorted(PHONES))}")
        return Term(written, words, " ".join(map(phone_of, fields)))
    like = tuple(spoken_words(said, language))
    if said and not (like and (language != "en" or without_accents("".join(like)).isascii())):
        raise InputError(f"{place}: {said!r} is no pronunciation; give phones, or words that sound alike")
    return Term(written, words, sounds_like=like)
