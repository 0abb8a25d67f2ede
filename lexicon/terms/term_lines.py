"""Parsing a term list: which part of each line is a term, and which is its pronunciation.

A list may be plain or bulleted lines, a table with a header, a pronunciation dictionary, or a frequency list.
"""

import csv
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from relisten.common.progress import log
from relisten.common.spreadsheets import quoted_rows
from relisten.lexicon.english.phones import PHONES, resembles_phones, to_phone
from relisten.lexicon.pronunciation.dictionary import base_word

_TERM_COLUMNS = {"word", "words", "term", "terms", "phrase", "phrases", "hotword", "hotwords", "keyword", "keywords"}
_SOUND_COLUMNS = {"pronunciation", "pronunciations", "phones", "phonemes", "sounds like", "soundslike", "sounds_like"}
_OTHER_COLUMNS = {"definition", "meaning", "description", "category", "notes", "count", "weight"}
_HEADER_WITHIN_LINES = 5

_COMMENT = re.compile(
    r"""
    (?:^|\s) \# (?:\s|\#|$) .*  # from a hash that stands alone, unlike that of "C#" or "#1"
    | ^;;.*                     # as in the CMU dictionary
    | ^```.*                    # a Markdown fence
    | ^sep=.$                   # Excel's note of the delimiter
    """,
    re.VERBOSE,
)
_LIST_MARKER = re.compile(
    r"""
    ^(?:
        [-*+•·]\s+ (?: \[[ x]\]\s+ )?  # a bullet, with any check box
        | \(?\d+[.)]\s+                # 1. or 1) or (1)
        | [a-z]\)\s+                   # a)
        | [a-z]\.\t | o\t              # as pasted from Word
    )
    (?!=)                              # before "=", it is the term itself
    """,
    re.VERBOSE,
)
# A semicolon, a tab, or a comma other than that of "1,000".
_CELL_SEPARATOR = re.compile(r"(?<!\d),|,(?!\d{3})|[;\t]")
_PROBABILITY = re.compile(r"[01]\.\d+")
_WORD_WITH_NUMBER = re.compile(
    r"""
    (\S{1,99}?) [ ,;]+ [\d.]+  # a word, then its count or id
    | \d+ [ ]+ (\S+)           # a count, then the word, as `uniq -c` prints
    """,
    re.VERBOSE,
)
# The weight after a term. That of PocketSphinx's keyword lists is a threshold, which is dropped.
_BOOST = re.compile(
    r"""
    (?:
        (?<!\d) [:|] (?P<whole> -?\d{1,2} )    # term:5, unlike "John 3:16"
        | [:|] [ ]? (?P<decimal> -?\d+\.\d+ )  # term:2.5
        | [ ] /[\de.+-]+/                      # term /1e-20/
    )$
    """,
    re.VERBOSE,
)
MOST_WEIGHT = 100.0
# A dictionary's line has at most this many fields before its phones.
_MAX_FIELDS_BEFORE_PHONES = 11
_MIN_FRACTION_WITH_NUMBERS = 0.9
_MIN_FREQUENCY_LIST_LINES = 5
_MIN_FREQUENCY_LIST_LINES_WITH_CAPITALS = 50


class Entry(NamedTuple):
    """A term as its list has it. `pronunciation` holds phones, words that sound alike, or nothing."""

    line_number: int
    written: str
    pronunciation: str
    weight: float = 1.0


def parse_term_list(text: str) -> list[Entry]:
    """Return the entries of a term list in any layout. A line may hold several."""
    table_entries = parse_term_table(text)
    if table_entries is not None:
        return table_entries
    weighted_lines = bare_lines(text)
    lines = [_BOOST.sub("", line) for line in weighted_lines]
    if not any(_CELL_SEPARATOR.search(line) for line in lines):
        words = strip_counts(lines)
        if words and _is_frequency_list(words):
            log.warning("the numbers in the list of words are taken for counts; if they are said, write them as words")
            lines = words
    return [
        Entry(number, written, pronunciation, _weight_of(weighted_lines[number - 1]))
        for number, line in enumerate(lines, 1)
        for written, pronunciation in _parse_line(line)
    ]


def parse_term_table(text: str) -> list[Entry] | None:
    """Return the entries of a table whose header names a column of terms, or None if there is no such header."""
    lines = _strip_comments(text)
    for index, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        is_first_line = not any(lines[:index])
        for delimiter in "\t,;|":
            columns = [cell.strip(' "').lower() for cell in line.split(delimiter)]
            if len(columns) < 2 or _TERM_COLUMNS.isdisjoint(columns):
                continue
            # Further down, a line such as "word, phrase" may be two terms. There a header needs a second known name.
            if is_first_line or not (_SOUND_COLUMNS | _OTHER_COLUMNS).isdisjoint(columns):
                return list(_table_entries(lines, header_index=index, delimiter=delimiter, columns=columns))
    return None


def bare_lines(text: str) -> list[str]:
    """Return every line of a list, without its comment and its bullet or number."""
    return [_LIST_MARKER.sub("", line) for line in _strip_comments(text)]


def strip_counts(lines: list[str]) -> list[str] | None:
    """Return the lines without their numbers if nearly every one is a word with a number, and else None."""
    matches = [_WORD_WITH_NUMBER.fullmatch(line.replace("\t", " ").strip()) for line in lines]
    lines_with_numbers = sum(1 for match in matches if match)
    filled_lines = sum(1 for line in lines if line)
    if lines_with_numbers <= _MIN_FRACTION_WITH_NUMBERS * filled_lines:
        return None
    return [(match[1] or match[2]) if match else line for match, line in zip(matches, lines, strict=True)]


def _weight_of(line: str) -> float:
    """The weight that ends a line, for all its terms. One on another recogniser's scale is brought within range."""
    match = _BOOST.search(line)
    number = match and (match["whole"] or match["decimal"])
    return max(-MOST_WEIGHT, min(float(number), MOST_WEIGHT)) if number else 1.0


def _strip_comments(text: str) -> list[str]:
    return [_COMMENT.sub("", line).strip(" ") for line in text.split("\n")]


def _is_frequency_list(lines: list[str]) -> bool:
    """Whether the numbers that were stripped from these lines were counts, rather than parts of names.

    Names such as "Windows 11" have capitals, and come in short lists or with a word repeated.
    """
    words = [line for line in lines if line]
    min_lines = _MIN_FREQUENCY_LIST_LINES if "".join(words).islower() else _MIN_FREQUENCY_LIST_LINES_WITH_CAPITALS
    return len(set(words)) == len(words) and len(words) >= min_lines


def _table_entries(lines: list[str], *, header_index: int, delimiter: str, columns: list[str]) -> Iterator[Entry]:
    first_row = header_index + 1
    for number, cells in _table_rows(lines[first_row:], delimiter):
        written = _first_cell(cells, columns, _TERM_COLUMNS)
        if delimiter == "|" and len(cells) == 1:  # This line comes after a Markdown table.
            written = _LIST_MARKER.sub("", cells[0])
        if written.strip("-:"):  # Markdown rules off its header with these.
            yield Entry(first_row + number, written, _first_cell(cells, columns, _SOUND_COLUMNS))


def _table_rows(lines: list[str], delimiter: str) -> list[tuple[int, list[str]]]:
    """Return each row's line number and cells. If the quoting is broken, every line is a row."""
    try:
        return quoted_rows("\n".join(lines), delimiter)
    except csv.Error:
        readers = (csv.reader([line], delimiter=delimiter, skipinitialspace=True) for line in lines)
        return [(number, next(reader, [])) for number, reader in enumerate(readers, 1)]


def _first_cell(cells: list[str], columns: list[str], wanted: Collection[str]) -> str:
    """Return a row's cell in the first column that has one of the `wanted` names, or else nothing."""
    for column, cell in zip(columns, cells, strict=False):
        if column in wanted:
            return " ".join(cell.split()).strip('"')
    return ""


def _parse_line(line: str) -> list[tuple[str, str]]:
    """Return (written, pronunciation) for each term on a line that belongs to no table.

    Only `=` makes other words a pronunciation: a second column may as well hold a category.
    """
    entries: list[tuple[str, str]] = []
    for cell in _split_cells(line):
        if "=" in cell:
            written, _, pronunciation = cell.partition("=")
            entries.append((written.strip('"'), pronunciation.strip('"')))
        elif entries and resembles_phones(cell) and (" " in cell or "\t" in line):
            written, earlier_pronunciation = entries[-1]
            if not earlier_pronunciation:
                entries.pop()
            entries.append((written, cell))
        else:
            entries.append(_split_off_phones(cell.split()))
    return [(base_word(written), pronunciation) for written, pronunciation in entries]


def _split_cells(line: str) -> list[str]:
    """Return the cells that have letters, or failing those the first cell."""
    line = re.sub(r"\s*=\s*", "=", line)
    cells = [cell.strip(' "') for cell in _CELL_SEPARATOR.split(line)]
    cells = [cell for cell in cells if cell]
    return [cell for cell in cells if any(map(str.isalpha, cell))] or cells[:1]


def _split_off_phones(fields: list[str]) -> tuple[str, str]:
    """Split a dictionary's line into its term and its phones. Any other line is a phrase with no pronunciation."""
    for cut in range(1, min(len(fields), _MAX_FIELDS_BEFORE_PHONES + 1)):
        phones = " ".join(fields[cut:])
        if to_phone(fields[cut]) not in PHONES or not resembles_phones(phones):
            continue
        # A single phone needs a stress mark or a lower-case word before it, unlike the "ER" of "Keflex ER".
        has_stress_mark = phones[-1].isdigit() and fields[0].isupper()
        if " " in phones or fields[0].islower() or has_stress_mark:
            words = fields[:cut]
            if len(words) > 1 and _PROBABILITY.fullmatch(words[-1]):  # As in Kaldi's lexiconp.txt.
                words.pop()
            return " ".join(words), phones
    return " ".join(fields), ""
