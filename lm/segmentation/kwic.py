"""Writes and reads KWIC (key word in context) sheets, for partial correction of a segmentation (Mori, section 4).

Each row shows one occurrence of a listed string in its context. A person marks the rows where it really is a word.
"""

import csv
import io
import re
import unicodedata
import zlib
from itertools import pairwise
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError
from relisten.common.spreadsheets import find_header, named_cells, read_sheet
from relisten.lm.arrays import Longs
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.segmentation.lattice import SegmentLattice

_COLUMNS = ("mark", "before", "word", "after", "place")
# The `place` cell starts with a letter, so that no spreadsheet takes it for a number or a date.
_PLACE = re.compile(r"at(?P<start>\d{1,10})n(?P<length>\d{1,6})c(?P<checksum>[0-9a-f]{4})")
_CHECKSUM_CONTEXT_UNITS = 3
_YES_MARKS = "x 1 1.0 y yes true ok v o có đúng はい ○ 〇 ◯ ✓ ✔ wahr vrai".split()
_NO_MARKS = {"", "0", "0.0", "n", "no", "false", "-", "?", "không", "sai", "いいえ", "×", "falsch", "faux"}
_MAX_QUOTED_CHARACTERS = 20
# A spreadsheet takes a cell that starts with one of these for a formula. A Japanese one takes the wide forms too.
_FORMULA_PREFIXES = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_sheet(lattice: SegmentLattice, path: Path, *, rows_per_word: int, context_units: int) -> int:
    """Write a CSV or TSV sheet of the lattice's words, and return its number of rows.

    Each word gets up to `rows_per_word` occurrences, with up to `context_units` units on each side.
    """
    arcs = _sample_occurrences(lattice, rows_per_word)
    content = io.StringIO()
    writer = csv.writer(content, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
    writer.writerow(_COLUMNS)
    for start, length in zip(lattice.start[arcs].tolist(), lattice.length[arcs].tolist(), strict=True):
        writer.writerow(_format_row(lattice, start, length, context_units))
    with atomic_file(path) as scratch:
        scratch.write_bytes(content.getvalue().encode("utf-8-sig"))  # Excel needs the byte-order mark
    return len(arcs)


def _sample_occurrences(lattice: SegmentLattice, limit: int) -> Longs:
    """Return up to `limit` arcs of each word, spread evenly over its occurrences, and grouped by word."""
    arcs = np.flatnonzero(lattice.word > END)
    arcs = arcs[np.argsort(lattice.word[arcs], kind="stable")]
    words = lattice.word[arcs]
    occurrence_number = np.arange(len(arcs)) - words.searchsorted(words)
    occurrence_count = np.bincount(words)[words]
    sampled: Longs = arcs[occurrence_number * limit % occurrence_count < limit]
    return sampled


def _format_row(lattice: SegmentLattice, start: int, length: int, context_units: int) -> list[str]:
    """Return the cells for one occurrence. Its context stays within its sentence."""
    end = start + length
    next_sentence = lattice.openings.searchsorted(start)
    context_start = max(start - context_units, lattice.openings[next_sentence - 1] + 1)
    context_end = min(end + context_units, lattice.openings[next_sentence] - 1)
    before = _format_span(lattice, context_start, start)
    word = _format_span(lattice, start, end)
    after = _format_span(lattice, end, context_end)
    return ["", before, word, after, f"at{start}n{length}c{_span_checksum(lattice.text, start, length)}"]


def _format_span(lattice: SegmentLattice, start: int, end: int) -> str:
    cell = lattice.spelling(start, end - start)
    if lattice.joiner:
        cell = cell.replace(lattice.joiner, " ")
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_PREFIXES) else cell


def read_marks(path: Path, text: Corpus, encoding: str | None) -> tuple[Longs, Longs]:
    """Read a sheet that was made from `text`, and return the starts and the lengths of the marked words.

    Only the columns `mark` and `place` are read, and the rows may be in any order.
    """
    sheet = read_sheet(path, encoding, ascii_will_do=True)
    header = find_header(sheet, {"mark": ("mark",), "place": ("place",)}, ("mark", "place"))
    if not header:
        raise InputError(f"{path}: has no columns `mark` and `place`; give a sheet from `lm kwic`, with its header")
    line_of_span: dict[tuple[int, int], int] = {}
    for line, cells in named_cells(sheet, path, header):
        location = f"{path}: line {line}"
        if _parse_mark(cells.get("mark", ""), location):
            span = _parse_place(cells.get("place", ""), text, location)
            line_of_span[span] = line
    spans = sorted(line_of_span)
    for (start, length), (next_start, next_length) in pairwise(spans):
        if next_start < start + length:
            first, second = sorted((line_of_span[start, length], line_of_span[next_start, next_length]))
            raise InputError(f"{path}: lines {first} and {second}: mark words that overlap; keep one of the marks")
    starts, lengths = np.array(spans, np.int64).reshape(-1, 2).T
    return starts, lengths


def _parse_mark(cell: str, location: str) -> bool:
    """Return whether a `mark` cell says that the string is a word."""
    mark = unicodedata.normalize("NFKC", cell).lower()
    if mark in _NO_MARKS:
        return False
    if "\N{REPLACEMENT CHARACTER}" in mark:
        raise InputError(f"{location}: the mark cannot be read; name the sheet's --encoding")
    if mark not in _YES_MARKS:
        quoted = repr(mark[:_MAX_QUOTED_CHARACTERS])
        raise InputError(f"{location}: {quoted} is no mark; write x for a word, and else nothing")
    return True


def _parse_place(cell: str, text: Corpus, location: str) -> tuple[int, int]:
    """Return the start and the length in a `place` cell, after checking that they belong to this text."""
    place = _PLACE.fullmatch(cell.lower())
    if not place:
        raise InputError(f"{location}: the place is damaged; copy it from a new sheet")
    start = int(place["start"])
    length = int(place["length"])
    end = start + length
    is_within_sentence = 0 < start < end < len(text.tokens) and (text.tokens[start:end] > END).all()
    if not is_within_sentence or _span_checksum(text, start, length) != place["checksum"]:
        raise InputError(f"{location}: is not of this text; give the same texts and options as to `lm kwic`")
    return start, length


def _span_checksum(text: Corpus, start: int, length: int) -> str:
    """Return four hex digits that depend on a span and its neighbours, to catch a sheet from another text."""
    units = text.tokens[max(start - _CHECKSUM_CONTEXT_UNITS, 0) : start + length + _CHECKSUM_CONTEXT_UNITS]
    spelling = " ".join(text.words[unit] for unit in units)
    return f"{zlib.crc32(spelling.encode()) & 0xFFFF:04x}"
