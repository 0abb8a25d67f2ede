"""The prose in tables: the column of text if a header names one, and else every cell that holds words."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from zipfile import ZipFile

from relisten.common.documents.document import MAX_MARKUP_BYTES, Document
from relisten.common.documents.elements import without_control_escapes
from relisten.common.documents.paragraphs import is_punctuated
from relisten.common.progress import first_few, log
from relisten.common.spreadsheets import TEXT_COLUMNS, quoted_rows

PROSE_COLUMNS = (*TEXT_COLUMNS, "content", "body")
_HEADER_WITHIN_ROWS = 8
# The first line by which a CSV file tells Excel its delimiter.
_DELIMITER_LINE = re.compile(r'\A"?sep=."?\n', re.IGNORECASE)
_EVERY_CELL_IS_READ = "no column is named `text`, so every cell with words is read"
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

Rows = Sequence[Sequence[str]]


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
        sheets = {name: _as_text(workbook.get_sheet_by_name(name).to_python()) for name in names}
    except CalamineError:
        raise document.unreadable("is damaged or locked; save a copy as XLSX or CSV, without a password") from None
    _say_what_is_read(document.name, {name: rows for name, rows in sheets.items() if rows})
    return [cell for rows in sheets.values() for cell in prose_cells(rows)]


def delimited_text(text: str, name: str | None = None) -> str:
    """Return the prose of CSV or TSV, a cell to a paragraph. Text whose lines do not form a table is kept whole.

    If the file's `name` is given, the user is told which cells count.
    """
    text = _DELIMITER_LINE.sub("", text)
    for delimiter in "\t,;|":
        try:
            rows = [row for _, row in quoted_rows(text, delimiter) if any(row) and not row[0].startswith("```")]
        except csv.Error:
            continue
        last_widths = {len(row) for row in rows[len(rows) // 2 :]}
        if len(last_widths) == 1 and last_widths != {1}:
            if name:
                _say_what_is_read(name, {"": rows})
            cells = prose_cells(rows)
            # In punctuated text, one line break may be a wrap. In other text, a blank line would end the document.
            return ("\n\n" if is_punctuated("\n".join(cells)) else "\n").join(cells)
    return text


def prose_cells(rows: Rows) -> list[str]:
    """Return the cells of a table that count as prose, row by row. No row may be blank."""
    if heading := _text_heading(rows):
        index, column = heading
        cells = [cell for below in rows[index + 1 :] for cell in below[column : column + 1]]
        return [cell for cell in cells if cell.strip()]
    header = next((index for index in range(min(len(rows), _HEADER_WITHIN_ROWS)) if _is_header(rows, index)), -1)
    return [cell for row in rows[header + 1 :] for cell in row if has_words(cell)]


def _as_text(sheet: Sequence[Sequence[object]]) -> Rows:
    """A sheet's rows that are not blank."""
    rows = ([without_control_escapes(str(cell)) for cell in row] for row in sheet)
    return [row for row in rows if any(row)]


def _say_what_is_read(file_name: str, sheets: Mapping[str, Rows]) -> None:
    """Tell the user how a file of several columns or sheets is read, since names and labels may then count as text."""
    if len(sheets) < 2 and all(_filled(row) < 2 for rows in sheets.values() for row in rows):
        return
    sheets_by_reading = defaultdict(list)
    for name, rows in sheets.items():
        heading = _text_heading(rows)
        reading = f"only the column {rows[heading[0]][heading[1]].strip()} is read" if heading else _EVERY_CELL_IS_READ
        sheets_by_reading[reading].append(name)
    for reading, names in sheets_by_reading.items():
        place = f"in {first_few(names)}, " if len(sheets) > 1 else ""
        log.info("%s: %s%s", file_name, place, reading)


def _text_heading(rows: Rows) -> tuple[int, int] | None:
    """The row and the column of the heading that names the text, if there is one."""
    for index, row in enumerate(rows[:_HEADER_WITHIN_ROWS]):
        names = [cell.strip().lower() for cell in row]
        columns = [names.index(name) for name in PROSE_COLUMNS if name in names]
        if columns and all(_filled(above) < _filled(row) for above in rows[:index]):
            return index, columns[0]
    return None


def _is_header(rows: Rows, index: int) -> bool:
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
