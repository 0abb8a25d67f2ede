"""Parsing a term list: which part of each line is a term, and which is its pronunciation.

A list may be plain or bulleted lines, a table with a header, a glossary, a pronunciation dictionary, or word counts.
"""

import re
from collections import Counter

from relisten.lexicon.english.phones import PHONES, resembles_phones, to_phone
from relisten.lexicon.pronunciation.dictionary import base_word
from relisten.lexicon.terms.entries import Entry
from relisten.lexicon.terms.glossaries import parse_glossary_line
from relisten.lexicon.terms.line_weights import split_off_weights
from relisten.lexicon.terms.term_tables import parse_table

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
_LEADING_COUNT = re.compile(r"\d+ +(\S+)")
_EMPHASIS = re.compile(r"(\*\*|__|`)(.{1,200}?)\1")
# SentencePiece starts each word's first piece with this.
_WORD_START = "▁"
# A dictionary's line has at most this many fields before its phones.
_MAX_FIELDS_BEFORE_PHONES = 11
_MIN_FRACTION_WITH_NUMBERS = 0.9
_MIN_FREQUENCY_LIST_LINES = 5


def parse_term_list(text: str) -> list[Entry]:
    """Return the entries of a term list in any layout but JSON. A line may hold several."""
    table_entries = parse_term_table(text)
    if table_entries is not None:
        return table_entries
    lines = [_EMPHASIS.sub(r"\2", line) for line in bare_lines(text)]
    if _has_leading_counts(lines):
        doubt = "the numbers are taken for counts, and ignored; if they are said, write them as words"
        return [Entry(number, line.split()[1], doubt=doubt) for number, line in enumerate(lines, 1) if line]
    entries = []
    for number, line in enumerate(split_off_weights(list(map(_join_pieces, lines))), 1):
        glossary_line = None if line.text.startswith('"') else parse_glossary_line(line.text)
        if glossary_line:
            terms, doubt = glossary_line
            entries += [Entry(number, term, weight=line.weight, doubt=doubt or line.doubt) for term in terms]
        else:
            entries += [
                Entry(number, written, pronunciation, weight=line.weight, doubt=line.doubt)
                for written, pronunciation in _parse_line(line.text)
            ]
    if _CELL_SEPARATOR.search(text.strip().partition("\n")[0]) and _is_table_without_header(entries):
        doubt = "every cell is taken for a term; to read one column, head it `term`"
        entries[0] = entries[0]._replace(doubt=doubt)
    return entries


def parse_term_table(text: str) -> list[Entry] | None:
    """Return the entries of a table whose header shows the column of terms, or None if there is no such header."""
    return parse_table(_strip_comments(text))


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


def _strip_comments(text: str) -> list[str]:
    return [_COMMENT.sub("", line).strip(" ") for line in text.replace("\u00a0", " ").split("\n")]


def _has_leading_counts(lines: list[str]) -> bool:
    """Whether every line is a count and a different word in lower case, as `uniq -c` prints them."""
    counted = [_LEADING_COUNT.fullmatch(line) for line in lines if line]
    words = {match[1] for match in counted if match}
    return len(words) == len(counted) >= _MIN_FREQUENCY_LIST_LINES and "".join(words).islower()


def _is_table_without_header(entries: list[Entry]) -> bool:
    """Whether there are several lines, which all give the same number of different terms, and more than one."""
    different = {(entry.line_number, entry.written) for entry in entries if not entry.doubt}
    terms_by_line = Counter(line_number for line_number, _ in different)
    return len(terms_by_line) > 1 and len(set(terms_by_line.values())) == 1 and len(different) > len(terms_by_line)


def _join_pieces(line: str) -> str:
    """Make words of subword pieces, as sherpa-onnx lists them: "▁ke t ch :2.0 @KETCH"."""
    if _WORD_START not in line:
        return line
    pieces = line.split()
    settings = [piece for piece in pieces if piece.startswith(":")]
    letters = "".join(piece for piece in pieces if not piece.startswith((":", "#", "@")))
    return " ".join([*letters.replace(_WORD_START, " ").split(), *settings])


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
    line = re.sub(r"\\{1,2}(?=\w)", "=", line)  # Dragon writes a backslash before the spoken form.
    line = "=".join(map(str.strip, line.split("="))) if "=" in line else line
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
