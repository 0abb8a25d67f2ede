"""Parsing a term list that is a table with a header: CSV, TSV, a workbook's sheet or Markdown."""

import csv
import re
from collections.abc import Iterator, Sequence

from relisten.common.spreadsheets import quoted_rows
from relisten.lexicon.terms.entries import Entry, parse_weight

# The names of each kind of column, likeliest first, in the form that `column_name` gives.
TERM_COLUMNS = tuple("displayas word words term terms phrase phrases hotword hotwords keyword keywords".split())
SOUND_COLUMNS = tuple("pronunciation pronunciations phones phonemes soundslike spoken spokenform".split())
WEIGHT_COLUMNS = tuple("weight boost intensifier intensity score".split())
_EXPANSION_COLUMNS = tuple("expansion standsfor fullform longform".split())
_OTHER_COLUMNS = tuple(
    """definition meaning description category notes note comment comments count frequency id no # type class source
    owner dose dosage indication usage example translation ipa url""".split()
)
# These name the column of terms only beside another known name, since they could as well be terms.
_LIKELY_TERM_COLUMNS = tuple("acronym abbreviation name drug medication medicine product entity concept".split())
_KNOWN_COLUMNS = {*SOUND_COLUMNS, *WEIGHT_COLUMNS, *_EXPANSION_COLUMNS, *_OTHER_COLUMNS}
_HEADER_WITHIN_LINES = 5


def column_name(heading: str) -> str:
    """Return a heading in lower case and without separators: "Sounds like" and "sounds_like" are the same."""
    return re.sub(r'[\s"*_-]', "", heading.lower())


def parse_table(lines: list[str]) -> list[Entry] | None:
    """Return the entries of a table, or None if no header shows which column holds the terms."""
    for index, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        rows_below = lines[index + 1 :]
        for delimiter in "\t,;|":
            columns = list(map(column_name, line.split(delimiter)))
            has_rows = any(delimiter in row for row in rows_below[:_HEADER_WITHIN_LINES])
            term_columns = _term_columns(columns, is_first_line=not any(lines[:index]), has_rows=has_rows)
            if term_columns:
                return list(_table_entries(_rows(rows_below, delimiter), columns, term_columns, lines_before=index + 1))
    return None


def _term_columns(columns: list[str], *, is_first_line: bool, has_rows: bool) -> Sequence[str]:
    """Return the columns that may hold a row's term, best first, or none if this line is no header."""
    if len(columns) < 2:
        return ()
    has_known_name = not _KNOWN_COLUMNS.isdisjoint(columns)
    named = [name for name in TERM_COLUMNS if name in columns]
    # Further down, a line such as "word, phrase" may be two terms. There a header needs a second known name.
    if named and (is_first_line or has_known_name):
        return named
    if not (has_known_name and has_rows):
        return ()
    likely = [name for name in columns if name.removesuffix("name") in ("", *_LIKELY_TERM_COLUMNS) and name]
    unknown = [name for name in columns if name and name not in _KNOWN_COLUMNS]
    return (likely or (unknown if is_first_line else []))[:1]


def _table_entries(
    rows: list[tuple[int, list[str]]], columns: list[str], term_columns: Sequence[str], lines_before: int
) -> Iterator[Entry]:
    is_markdown = not columns[0]
    for number, cells in rows:
        by_column = dict(reversed(list(zip(columns, cells, strict=False))))
        written = _first_cell(by_column, term_columns)
        if is_markdown and len(cells) == 1:  # This line comes after the table.
            written = re.sub(r"^[-*+] +", "", cells[0])
        if not written.strip("-:") or list(map(column_name, cells)) == columns:  # Markdown's rule, or the header again.
            continue
        weight_cell = _first_cell(by_column, WEIGHT_COLUMNS)
        weight = parse_weight(weight_cell) if weight_cell else 1.0
        entry = Entry(lines_before + number, written, weight=1.0 if weight is None else weight)
        if weight is None:
            entry = entry._replace(doubt="its weight is no number, and is taken for 1; write one such as 2 or -1.5")
        yield entry._replace(pronunciation=_first_cell(by_column, SOUND_COLUMNS))
        expansion = _first_cell(by_column, _EXPANSION_COLUMNS)
        if expansion:
            yield entry._replace(written=expansion)


def _rows(lines: list[str], delimiter: str) -> list[tuple[int, list[str]]]:
    """Return each row's line number and cells. If the quoting is broken, every line is a row."""
    try:
        return quoted_rows("\n".join(lines), delimiter)
    except csv.Error:
        readers = (csv.reader([line], delimiter=delimiter, skipinitialspace=True) for line in lines)
        return [(number, next(reader, [])) for number, reader in enumerate(readers, 1)]


def _first_cell(by_column: dict[str, str], wanted: Sequence[str]) -> str:
    """Return the first of the wanted cells that is filled, or else nothing."""
    cells = (" ".join(by_column.get(name, "").split()).strip('"*`') for name in wanted)
    return next(filter(None, cells), "")
