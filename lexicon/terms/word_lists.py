"""Users' lists of words."""

import re
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.spreadsheets import read_sheet
from relisten.lexicon.normalise import refuse_arpa, spoken_words
from relisten.lexicon.pronunciation.dictionary import base_word
from relisten.lexicon.terms.term_lines import bare_lines, tabled_terms, without_counts
from relisten.lexicon.vietnamese.syllable import parse

_MOST_PHONES = 500
_LONGEST_PHONE = 6


def read_word_list(path: Path, language: str | None, encoding: str | None = None) -> frozenset[str]:
    """The words on every line, through the normaliser."""
    words = frozenset(word for line in listed_lines(path, encoding) for word in spoken_words(line, language))
    if not words:
        raise InputError(f"{path}: no words found; give a word on each line")
    return words


def listed_lines(path: Path, encoding: str | None = None) -> list[str]:
    """What follows a tab or `=` is ignored, as are numbers or phones if nearly every line has them."""
    refuse_arpa(str(path), text := read_sheet(path, encoding))
    if (terms := tabled_terms(text)) is not None:
        return [written for _, written, _ in terms]
    lines = [line for line in map(str.strip, bare_lines(text)) if line]
    lines = [re.split(r"\t| = ", line)[0] for line in without_counts(lines) or lines]
    return [base_word(line.split()[0]) for line in lines] if _have_phones(lines) else lines


def _have_phones(lines: list[str]) -> bool:
    """Of any language. Short words are no phones if nearly all are of several letters and in lower or title case."""
    rests = [line.split()[1:] for line in lines]
    phones = {phone for rest in rests for phone in rest}
    wordlike = sum(len(one) > 1 and one.isalpha() and one[1:].islower() for one in phones)
    return (
        sum(len(rest) > 1 for rest in rests) > 0.8 * len(lines)
        and len(phones) <= _MOST_PHONES
        and max(map(len, phones)) <= _LONGEST_PHONE
        and wordlike < 0.7 * len(phones)
        and not any(len(phone) > 1 and not phone.isascii() and parse(phone) for phone in phones)
    )
