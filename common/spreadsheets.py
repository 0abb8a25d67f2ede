"""Reads tables with a header: TSV and CSV as programs write them and spreadsheets save them, and workbooks."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from relisten.common.decoding import clean_text, decode
from relisten.common.errors import InputError
from relisten.common.streams import read_bytes

# The usual names of a column of text, likeliest first.
TEXT_COLUMNS = ("text", "sentence", "transcript", "transcription")

_DELIMITERS = "\t,;|"
_HEADER_WITHIN_LINES = 5
# How XLSX and ODS files start, and XLS files.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

# A row's line number, and its cells.
_Row = tuple[int, list[str]]


class Header(NamedTuple):
    """A table's header: the lines that stand above it, the delimiter, and the index of each field's column."""

    lines_before: int
    delimiter: str
    columns: dict[str, int]


def read_sheet(path: Path, encoding: str | None, ascii_will_do: bool = False) -> str:
    """Return the text of a text file, or a workbook's first sheet as TSV.

    If `ascii_will_do`, an encoding that cannot be told is no fault, and the other letters are lost.
    """
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNATURES):
        return _workbook_as_tsv(data, path)
    try:
        return decode(data, str(path), encoding)
    except InputError:
        if encoding or not ascii_will_do:
            raise
        return decode(data.decode("ascii", "replace").encode(), str(path))


def _workbook_as_tsv(data: bytes, path: Path) -> str:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0)
        rows = sheet.to_python(skip_empty_area=False)
    except CalamineError:
        raise InputError(f"{path}: is no workbook that can be read; save it as plain text, CSV, XLSX or ODS") from None
    return clean_text("".join("\t".join(map(_cell_as_text, row)) + "\n" for row in rows))


def _cell_as_text(cell: object) -> str:
    """Return the cell as it is shown, on one line and without double quotes. A workbook has all numbers as floats."""
    text = str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
    return " ".join(text.replace('"', "'").split())


def find_header(text: str, known: Mapping[str, Sequence[str]], needed: Sequence[str]) -> Header | None:
    """Find the first line that names a column for each `needed` field. A title may stand above it.

    `known` has the names that each field's column may have, likeliest first. The delimiter that finds most fields wins.
    """
    first_lines = text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    for index, line in enumerate(first_lines):
        candidates = []
        for delimiter in _DELIMITERS:
            columns = _find_columns(line.split(delimiter), known)
            if all(field in columns for field in needed):
                candidates.append(Header(index, delimiter, columns))
        if candidates:
            return max(candidates, key=lambda header: len(header.columns))
    return None


def _find_columns(cells: list[str], known: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Return the column of each field that the cells name. "File Name" counts as `file_name`."""
    names = [re.sub(r"[\s-]+", "_", cell.strip().strip('"').strip().lower()) for cell in cells]
    columns = {}
    for field, aliases in known.items():
        present = [alias for alias in aliases if alias in names]
        if present:
            columns[field] = names.index(present[0])
    return columns


def named_cells(text: str, path: Path | str, header: Header) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row's line number, and its cells by field. Blank rows and repeats of the header are skipped."""
    table = text.split("\n", header.lines_before)[-1]
    (_, header_row), *rows = _split_rows(table, header.delimiter, path)
    for number, row in rows:
        line = header.lines_before + number
        if any(cell.strip() for cell in row[len(header_row) :]):
            raise InputError(f"{path}: line {line}: more cells than the header has; put the text in quotes")
        if any(cell.strip() for cell in row) and row != header_row:
            yield line, {field: row[column].strip() for field, column in header.columns.items() if column < len(row)}


def _split_rows(table: str, delimiter: str, path: Path | str) -> list[_Row]:
    """Split a table by CSV's rules of quoting, or TSV at every tab if those rules do not fit it.

    Many TSV files quote nothing, and a sentence may start with a quotation mark. That shows as broken quoting, or as a
    cell that swallows whole rows.
    """
    try:
        rows = quoted_rows(table, delimiter)
    except csv.Error as error:
        if delimiter != "\t":
            raise InputError(f"{path}: the quoting is broken ({error}); save the table again") from None
        rows = []
    if delimiter == "\t" and (not rows or any("\t" in cell and "\n" in cell for _, row in rows for cell in row)):
        return [(number, line.split("\t")) for number, line in enumerate(table.split("\n"), 1)]
    return rows


def quoted_rows(text: str, delimiter: str) -> list[_Row]:
    """Parse CSV into rows, each with the number of its last line. Broken quoting raises `csv.Error`."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # one cell may hold a whole talk
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    return [(reader.line_num, row) for row in reader]
