"""The prose in tables: the column of text if a header names one, and else every cell that holds words."""

import csv
import io
import re
from collections.abc import Sequence
from zipfile import ZipFile

from relisten.common.documents.document import MAX_MARKUP_BYTES, Document
from relisten.common.spreadsheets import TEXT_COLUMNS, quoted_rows

PROSE_COLUMNS = (*TEXT_COLUMNS, "content", "body")
_HEADER_WITHIN_ROWS = 8
# A sheet is held as a full rectangle, however few of its cells are filled.
_MAX_SHEET_CELLS = 50_000_000
_CELL_ADDRESS = re.compile(rb"""\sr=["']([A-Z]{1,7})(\d{1,10})["']""")
_LETTERS_IN_ALPHABET = 26
_NO_WORDS = re.compile(
    r"""
    [\W\d_]*                                  # numbers and dates
    | \d{4}-\d\d-\d\d[T ][\d:.+Z-]+           # a timestamp
    | (?:\d\d?[ -])? (?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec) [a-z]{0,6} [\d .,-]{3,10}
    | \S+://\S+ | [^\s@]+@\S+\.\w+            # an address
    | \S+\.(?:wav|mp3|flac|ogg|png|jpe?g|pdf) # a file's name
    | (?=\S*\d) [0-9a-f-]{16,}                # a hash or a UUID
    | [a-z]{1,4}[-_]?\d{5,}                   # a record's id
    | true | false | null | nan | \#?n/a
    """,
    re.VERBOSE | re.IGNORECASE,
)


def has_words(value: str) -> bool:
    """Whether a cell or a field holds something to say, rather than a number, a date, an address or an id."""
    return not _NO_WORDS.fullmatch(value.strip())


def read_workbook(document: Document, archive: ZipFile | None = None) -> list[str]:
    """Return the prose of every visible sheet. `archive` is the workbook's ZIP file, which XLS does not have."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if archive:
        _check_sheet_sizes(document, archive)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(document.read_bytes()))
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = [workbook.get_sheet_by_name(name).to_python() for name in names]
    except CalamineError:
        raise document.unreadable("is damaged or locked; save a copy as XLSX or CSV, without a password") from None
    return [cell for sheet in sheets for cell in prose_cells([list(map(str, row)) for row in sheet])]


def delimited_text(text: str) -> str:
    """Return the prose of CSV or TSV, a cell to a paragraph. Text whose lines do not form a table is kept whole."""
    for delimiter in "\t,;|":
        try:
            rows = [row for _, row in quoted_rows(text, delimiter) if any(row) and not row[0].startswith("```")]
        except csv.Error:
            continue
        last_widths = {len(row) for row in rows[len(rows) // 2 :]}
        if len(last_widths) == 1 and last_widths != {1}:
            return "\n".join(prose_cells(rows))
    return text


def prose_cells(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the cells of a table that count as prose, row by row."""
    rows = [row for row in rows if any(row)]
    for index, row in enumerate(rows[:_HEADER_WITHIN_ROWS]):
        names = [cell.strip().lower() for cell in row]
        columns = [names.index(name) for name in PROSE_COLUMNS if name in names]
        if columns and all(_filled(above) < _filled(row) for above in rows[:index]):
            cells = [cell for below in rows[index + 1 :] for cell in below[columns[0] : columns[0] + 1]]
            return [cell for cell in cells if cell.strip()]
    header = next((index for index in range(min(len(rows), _HEADER_WITHIN_ROWS)) if _is_header(rows, index)), -1)
    return [cell for row in rows[header + 1 :] for cell in row if has_words(cell)]


def _is_header(rows: Sequence[Sequence[str]], index: int) -> bool:
    """Whether a row is the first full one, has only words, and stands above a row with a number or a date."""
    width = max(_filled(row) for row in rows[: 2 * _HEADER_WITHIN_ROWS])
    if _filled(rows[index]) < max(width, 2) or any(_filled(above) == width for above in rows[:index]):
        return False
    below = [cell for row in rows[index + 1 : index + 2] for cell in row if cell]
    return all(has_words(cell) for cell in rows[index] if cell) and not all(map(has_words, below))


def _filled(row: Sequence[str]) -> int:
    return len(list(filter(None, row)))


def _check_sheet_sizes(document: Document, archive: ZipFile) -> None:
    for part in archive.infolist():
        document.check_size(part.file_size, MAX_MARKUP_BYTES)
        if not part.filename.startswith("xl/") or "sheet" not in part.filename:
            continue
        last_row = 0
        columns = set()
        for address in _CELL_ADDRESS.finditer(archive.read(part)):
            columns.add(address[1])
            last_row = max(last_row, int(address[2]))
        if last_row * max(map(_column_number, columns), default=0) > _MAX_SHEET_CELLS:
            raise document.unreadable(
                f"a sheet spans more than the limit of {_MAX_SHEET_CELLS:,} cells; save it as CSV"
            )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * _LETTERS_IN_ALPHABET + letter - ord("A") + 1
    return number
