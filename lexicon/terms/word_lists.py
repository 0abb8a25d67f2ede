"""Users' word lists where only the words matter, such as a vocabulary. Counts and pronunciations are dropped."""

import re
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.spreadsheets import read_sheet
from relisten.lexicon.normalise import refuse_arpa, spoken_words
from relisten.lexicon.pronunciation.dictionary import base_word
from relisten.lexicon.terms.term_lines import bare_lines, parse_term_table, strip_counts
from relisten.lexicon.vietnamese.syllable import parse_syllable

# What marks a list as a pronunciation dictionary, whatever its language and its phone set.
_MIN_FRACTION_OF_LINES_WITH_PHONES = 0.8
_MAX_PHONE_SET_SIZE = 500
_MAX_PHONE_CHARS = 6
_MAX_FRACTION_LIKE_WORDS = 0.7


def read_word_list(path: Path, language: str | None, encoding: str | None = None) -> frozenset[str]:
    """Return the normalised words of every entry in a list."""
    words = frozenset(word for entry in read_list_entries(path, encoding) for word in spoken_words(entry, language))
    if not words:
        raise InputError(f"{path}: no words found; give a word on each line")
    return words


def read_list_entries(path: Path, encoding: str | None = None) -> list[str]:
    """Return each word or phrase of a list as it is written.

    What follows a tab or ` = ` is ignored, as are numbers or phones if nearly every line has them.
    """
    text = read_sheet(path, encoding)
    refuse_arpa(str(path), text)
    table_entries = parse_term_table(text)
    if table_entries is not None:
        return [entry.written for entry in table_entries]
    lines = [line for line in map(str.strip, bare_lines(text)) if line]
    lines = strip_counts(lines) or lines
    lines = [re.split(r"\t| = ", line)[0] for line in lines]
    if _is_pronunciation_dictionary(lines):
        return [base_word(line.split()[0]) for line in lines]
    return lines


def _is_pronunciation_dictionary(lines: list[str]) -> bool:
    """Whether the fields after each line's first are phones, rather than the later words of a phrase."""
    later_fields = [line.split()[1:] for line in lines]
    lines_with_phones = sum(1 for fields in later_fields if len(fields) > 1)
    if lines_with_phones <= _MIN_FRACTION_OF_LINES_WITH_PHONES * len(lines):
        return False
    symbols = {field for fields in later_fields for field in fields}
    like_words = [symbol for symbol in symbols if _looks_like_word(symbol)]
    return (
        len(symbols) <= _MAX_PHONE_SET_SIZE
        and max(map(len, symbols)) <= _MAX_PHONE_CHARS
        and len(like_words) < _MAX_FRACTION_LIKE_WORDS * len(symbols)
        and not any(map(_is_vietnamese_syllable, symbols))
    )


def _looks_like_word(symbol: str) -> bool:
    """Whether it has several letters, in lower or title case."""
    return len(symbol) > 1 and symbol.isalpha() and symbol[1:].islower()


def _is_vietnamese_syllable(symbol: str) -> bool:
    """Whether it is a syllable that could not as well be a phone, as single letters and ASCII ones could."""
    return len(symbol) > 1 and not symbol.isascii() and parse_syllable(symbol) is not None
