"""Users' lists of words and phrases to recognise, with or without pronunciations. docs/building.md has the forms."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import log, some
from relisten.common.text import read_text
from relisten.lexicon.dictionary import base_word
from relisten.lexicon.english_phones import PHONES, VOWELS
from relisten.lexicon.normalise import refuse_arpa, spoken_words

# A file, or its lines.
TermSource = str | PathLike[str] | Iterable[str]

_COMMENT = re.compile(r"(?:^|\s)#(?:\s|#|$).*|^;;.*")
_MARKER = re.compile(r"^(?:[-*•]|\d+[.)])\s+")
_NEXT_CELL = re.compile(r"(?<!\d),|,(?!\d{3})|;")
_NUMBER = re.compile(r"[-+]?[\d.]+")
_UNWRITABLE = re.compile(r"[^\w'.+#&/]+")
_MOST_WORDS, _MOST_PHONES = 12, 100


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
        if self.phones or self.sounds_like:
            return (_UNWRITABLE.sub("-", self.written.lower().replace("’", "'")).lstrip("-'.+#&/").rstrip("-"),)
        return self.words


def read_terms(source: TermSource, language: str, encoding: str | None = None) -> list[Term]:
    if isinstance(source, str | PathLike):
        name = str(source)
        refuse_arpa(name, text := read_text(Path(source), encoding))
    else:
        name, text = "the list of words", "\n".join(source)
    terms, wordless = [], []
    for number, line in enumerate(text.split("\n"), 1):
        for written, said in _entries(_MARKER.sub("", _COMMENT.sub("", line).strip())):
            term = _term(base_word(written), said, language, f"{name}: line {number}")
            if term.words:
                terms.append(term)
            else:
                wordless.append(written)
    if wordless or not terms:
        log.warning("%s: no words in %s", name, some(wordless) or "it")
    return list(dict.fromkeys(terms))


def joined(text: str, terms: Sequence[Term]) -> str:
    """Tokenised text in which each term of several words that is heard as one has become that one."""
    wholes = {" ".join(term.words): term.heard_as[0] for term in terms if len(term.heard_as) < len(term.words)}
    if not wholes:
        return text
    choices = "|".join(map(re.escape, sorted(wholes, key=len, reverse=True)))
    return re.sub(rf"(?<!\S)(?:{choices})(?!\S)", lambda match: wholes[match[0]], text)


def _entries(line: str) -> Iterator[tuple[str, str]]:
    """Each term on a line, and what stands for its pronunciation."""
    written, *others = (cell.strip(' "') for cell in re.split("[\t=]", line))
    if given := [cell for cell in others if cell and not _NUMBER.fullmatch(cell)]:
        yield written, given[0]
        return
    cells = [cell for cell in (cell.strip(' "') for cell in _NEXT_CELL.split(written)) if cell]
    if len(cells) == 2 and _resembles_phones(cells[1].split()):
        yield cells[0], cells[1]
        return
    for cell in cells[:1] + [cell for cell in cells[1:] if not _NUMBER.fullmatch(cell)]:
        fields = cell.split()
        cuts = [cut for cut in range(1, min(len(fields), _MOST_WORDS)) if _phone(fields[cut]) in PHONES]
        cut = next((cut for cut in cuts if _resembles_phones(fields[cut:])), len(fields))
        yield " ".join(fields[:cut]), " ".join(fields[cut:])


def _term(written: str, said: str, language: str, place: str) -> Term:
    words, fields = tuple(spoken_words(written, language)), said.split()
    if len(words) > _MOST_WORDS or len(fields) > _MOST_PHONES:
        raise InputError(f"{place}: too long for a term; give a word or a phrase of up to {_MOST_WORDS} on each line")
    phones = [_phone(field) for field in fields]
    lettered = said.islower() and not PHONES.issuperset(phones)  # as in "a w s sam"
    if (_resembles_phones(fields) and not lettered) or (said.isupper() and " ".join(phones) in VOWELS):
        if wrong := [field for field, phone in zip(fields, phones, strict=True) if phone not in PHONES]:
            raise InputError(f"{place}: {wrong[0]!r} is not a phone; choose from: {' '.join(sorted(PHONES))}")
        return Term(written, words, " ".join(phones))
    like = tuple(spoken_words(said, language))
    if said and not (like and "".join(like).isascii()):
        raise InputError(f"{place}: {said!r} is no pronunciation; give phones, or English words that sound alike")
    return Term(written, words, sounds_like=like)


def _phone(field: str) -> str:
    """Without a stress mark."""
    return vowel if (vowel := field.upper().rstrip("012")) in VOWELS else field.upper()


def _resembles_phones(fields: list[str]) -> bool:
    """Even with a slip in them. Letters on their own, as in "vitamin B C", have no vowel phone."""
    phones = list(map(_phone, fields))
    return (
        len(phones) > 1
        and not VOWELS.isdisjoint(phones)
        and 3 * sum(map(PHONES.__contains__, phones)) >= 2 * len(phones)
    )
