"""Users' lists of words and phrases to recognise, with or without pronunciations. docs/documents.md has the forms."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.spreadsheets import read_sheet
from relisten.lexicon.english.phones import PHONES, resembles_phones, to_phone
from relisten.lexicon.normalise import refuse_arpa, spoken_words
from relisten.lexicon.pronunciation.dictionary import without_accents
from relisten.lexicon.terms.entries import MOST_WEIGHT, Entry
from relisten.lexicon.terms.term_json import parse_term_json
from relisten.lexicon.terms.term_lines import parse_term_list

# One file; a sequence of lines (`str`) and files (`Path`); or a pronunciation or a weight for each term.
TermSource = str | PathLike[str] | Iterable[str | PathLike[str]] | Mapping[str, str | float]

_NOT_WORD_CHARACTERS = re.compile(r"[^\w'.+#&/]+")
# PocketSphinx takes a word that starts with some of these for noise or a comment.
_BAD_FIRST_CHARACTERS = "-+#&"
_MAX_WORDS = 12
_MAX_PHONES = 100
# What a suppressed term loses at a weight of -1.
_PENALTY_NATS = 10.0


@dataclass(frozen=True)
class Term:
    """A word or phrase that the user wants recognised. If it comes with a pronunciation, it is treated as one word.

    Attributes:
        written: The term as the user wrote it.
        words: Its spoken form, as the normaliser gives it.
        phones: Its pronunciation in ARPAbet, if that was given.
        sounds_like: Words that sound like it, if those were given.
        weight: Scales what it gains. A negative weight suppresses it.
    """

    written: str
    words: tuple[str, ...]
    phones: str = ""
    sounds_like: tuple[str, ...] = ()
    weight: float = 1.0

    @property
    def heard_as(self) -> tuple[str, ...]:
        """The words that a transcript holds where the term is recognised. There are none if it has only symbols."""
        if not (self.phones or self.sounds_like):
            return self.words
        word = _NOT_WORD_CHARACTERS.sub("-", self.written.lower().replace("’", "'"))
        word = word.lstrip(_BAD_FIRST_CHARACTERS).rstrip("-")
        return (word,) if word else ()

    @property
    def penalty_nats(self) -> float:
        """What a hypothesis loses by holding a suppressed term. It grows with the log of the weight."""
        return _PENALTY_NATS * math.log2(1 - self.weight) if self.weight < 0 else 0.0


def read_terms(source: TermSource, language: str, encoding: str | None = None) -> list[Term]:
    """Read and normalise the terms of every list, each once. A term with no words is left out, with a warning."""
    terms = []
    for name, text in _read_lists(to_term_lists(source), encoding):
        entries = parse_term_json(text, name)
        if entries is None:
            entries = parse_term_list(text)
        _warn_of_doubts(entries, name)
        listed = [_make_term(entry, language, name) for entry in entries]
        wordless = [repr(term.written) for term in listed if not term.heard_as]
        if wordless or not listed:
            log.warning("%s: no words in %s", name, first_few(wordless) or "it")
        terms += [term for term in listed if term.heard_as]
    return list(dict.fromkeys(terms))


def to_term_lists(source: TermSource) -> list[str | Path]:
    """Put any source of terms in one form: a list of lines (`str`) and files (`Path`)."""
    if isinstance(source, Mapping):
        return [_as_line(written, detail) for written, detail in source.items()]
    if isinstance(source, str | PathLike):
        return [Path(source)]
    return [item if isinstance(item, str) else Path(item) for item in source]


def join_terms(text: str, terms: Sequence[Term]) -> str:
    """In tokenised text, replace the words of each term that is recognised as one word by that word."""
    word_by_phrase = {" ".join(term.words): term.heard_as[0] for term in terms if len(term.heard_as) < len(term.words)}
    if not word_by_phrase:
        return text
    longest_first = "|".join(map(re.escape, sorted(word_by_phrase, key=len, reverse=True)))
    return re.sub(rf"(?<!\S)(?:{longest_first})(?!\S)", lambda match: word_by_phrase[match[0]], text)


def _as_line(written: str, detail: str | float) -> str:
    """Write a term with its pronunciation or its weight as a line of a list."""
    if not isinstance(detail, Real):
        return f"{written} = {detail or ''}"
    weight = float(detail)
    if not abs(weight) <= MOST_WEIGHT:
        raise InputError(
            f"{written}: a weight of {weight:g} is out of range; choose from {-MOST_WEIGHT:g} to {MOST_WEIGHT:g}"
        )
    return f"{written} = :{weight:f}"


def _read_lists(lists: list[str | Path], encoding: str | None) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each file, and then of all the single lines as one list."""
    for item in lists:
        if isinstance(item, Path):
            text = read_sheet(item, encoding)
            refuse_arpa(str(item), text)
            yield str(item), text
    lines = [item for item in lists if isinstance(item, str)]
    if lines:
        yield "the list of words", "\n".join(lines)


def _warn_of_doubts(entries: list[Entry], list_name: str) -> None:
    """Say how the lines that could mean two things were read: one warning for each kind, with its first line."""
    entries_by_doubt = defaultdict(list)
    for entry in entries:
        if entry.doubt:
            entries_by_doubt[entry.doubt].append(entry)
    for doubt, alike in entries_by_doubt.items():
        first = alike[0]
        others = len({entry.line_number for entry in alike}) - 1
        place = f"line {first.line_number}" + (f" and {others:,} more" if others else "")
        weight = f" with weight {first.weight:g}" if first.weight != 1 else ""
        log.warning("%s: %s: read as %r%s: %s", list_name, place, first.written, weight, doubt)


def _make_term(entry: Entry, language: str, list_name: str) -> Term:
    place = f"{list_name}: line {entry.line_number}"
    words = tuple(spoken_words(entry.written, language))
    fields = entry.pronunciation.split()
    if len(words) > _MAX_WORDS or len(fields) > _MAX_PHONES:
        raise InputError(f"{place}: too long for a term; give a word or a phrase of up to {_MAX_WORDS} on each line")
    if language == "en" and resembles_phones(entry.pronunciation):
        for field in fields:
            if to_phone(field) not in PHONES:
                raise InputError(f"{place}: {field!r} is not a phone; choose from: {' '.join(sorted(PHONES))}")
        return Term(entry.written, words, phones=" ".join(map(to_phone, fields)), weight=entry.weight)
    sounds_like = tuple(spoken_words(entry.pronunciation, language))
    if entry.pronunciation and not _can_be_pronounced(sounds_like, language):
        raise InputError(
            f"{place}: {entry.pronunciation!r} is no pronunciation; give phones, or words that sound alike"
        )
    return Term(entry.written, words, sounds_like=sounds_like, weight=entry.weight)


def _can_be_pronounced(words: tuple[str, ...], language: str) -> bool:
    """Whether there are any words. English ones must also be in plain Latin letters, which IPA is not."""
    if not words:
        return False
    return language != "en" or without_accents("".join(words)).isascii()
