"""TSV and CSV files with a header, as programs write them and as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from relisten.common.decoding import cleaned, decode
from relisten.common.errors import InputError
from relisten.common.streams import read_bytes

TEXT_COLUMNS = ("text", "sentence", "transcript", "transcription")
_HEADER_WITHIN_LINES = 5
# How XLSX and ODS start, and XLS.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Header(NamedTuple):
    lines_before: int
    delimiter: str
    columns: dict[str, int]


def read_sheet(path: Path, encoding: str | None, ascii_will_do: bool = False) -> str:
    """A text file as it is, or a workbook's first sheet as TSV.

    If `ascii_will_do`, an encoding that cannot be told is no fault, and the other letters are lost.
    """
    if not (data := read_bytes(path)).startswith(_WORKBOOKS):
        try:
            return decode(data, str(path), encoding)
        except InputError:
            if encoding or not ascii_will_do:
                raise
            return decode(data.decode("ascii", "replace").encode(), str(path))
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python(skip_empty_area=False)
    except CalamineError:
        raise InputError(f"{path}: is no workbook that can be read; save it as plain text, CSV, XLSX or ODS") from None
    return cleaned("".join("\t".join(map(_as_shown, row)) + "\n" for row in rows))


def _as_shown(cell: object) -> str:
    """A workbook has all numbers as floats."""
    text = str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
    return " ".join(text.replace('"', "'").split())


def find_header(text: str, known: Mapping[str, Sequence[str]], needed: Sequence[str]) -> Header | None:
    """`known` has the names that each field's column may have, likeliest first. A title may stand above the header."""
    for index, line in enumerate(text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]):
        headers = []
        for delimiter in "\t,;|":
            names = [re.sub(r"[\s-]+", "_", name.strip().strip('"').strip().lower()) for name in line.split(delimiter)]
            columns = {field: names.index(n) for field, ways in known.items() for n in ways[::-1] if n in names}
            if all(field in columns for field in needed):
                headers.append(Header(index, delimiter, columns))
        if headers:
            return max(headers, key=lambda header: len(header.columns))
    return None


def named_cells(text: str, path: Path | str, found: Header) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number, and its cells by field."""
    header, delimiter, columns = found
    body = text.split("\n", header)[-1]
    try:
        rows = quoted_rows(body, delimiter)
    except csv.Error as error:
        if delimiter != "\t":
            raise InputError(f"{path}: the quoting is broken ({error}); save the table again") from None
        rows = []
    if delimiter == "\t" and (not rows or any("\t" in cell and "\n" in cell for _, row in rows for cell in row)):
        # Many TSV files quote nothing, and a sentence may start with a quotation mark.
        rows = [(number, line.split("\t")) for number, line in enumerate(body.split("\n"), 1)]
    width = len(rows[0][1])
    for number, row in rows[1:]:
        if any(cell.strip() for cell in row[width:]):
            raise InputError(f"{path}: line {header + number}: more cells than the header has; put the text in quotes")
        if any(cell.strip() for cell in row) and row != rows[0][1]:
            cell = {field: row[column].strip() for field, column in columns.items() if column < len(row)}
            yield header + number, cell


def quoted_rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """Each with the number of its last line. Broken quoting raises `csv.Error`."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # one cell may hold a whole talk
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    return [(reader.line_num, row) for row in reader]
