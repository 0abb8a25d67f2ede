"""Find the text in files that hold more: subtitles, web pages, tables, JSON Lines and transcripts with ids."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from relisten.common.documents.captions import is_captions, said_in
from relisten.common.documents.web_pages import is_web_page, shown_in
from relisten.common.errors import InputError
from relisten.common.json_lines import JSON_LINES_SIGN, as_read, json_cells
from relisten.common.progress import log
from relisten.common.spreadsheets import TEXT_COLUMNS, Header, find_header, named_cells

# From a piece of a file and the number of lines before it, to its plain text.
Unwrapper = Callable[[str, int], str]

_FIELDS = {"text": (*TEXT_COLUMNS, "content", "body")}
_TABLE_NAME = re.compile(r"\.[ct]sv(?:\.\w+)?$", re.IGNORECASE)
# Ids look much like product codes, so only these files are taken to have them.
_TRANSCRIPTS_NAME = re.compile(r"(?:(?:^|[/\\])text|\.trans\.txt)(?:\.(?:gz|xz|bz2))?$")
_ID = re.compile(r"^(?=\S{0,99}\d)[\w.-]{1,200}(?:[ \t]+|$)", re.MULTILINE)
_OPENING = 20_000


def unwrapper(name: str, first: str) -> Unwrapper | None:
    """For a file with this `first` piece; None if it is plain text."""
    if is_captions(first):
        return lambda piece, _: said_in(piece)
    if is_web_page(first):
        return lambda piece, _: shown_in(piece)
    if JSON_LINES_SIGN.match(first):
        return partial(_or_whole, name, lambda piece, lines: _column(json_cells(piece, name, _FIELDS, lines)))
    if _TABLE_NAME.search(name) and (header := find_header(head := first.partition("\n")[0], _FIELDS, ("text",))):
        log.info("%s: only the column %s is read", name, head.split(header.delimiter)[header.columns["text"]])
        return partial(_or_whole, name, partial(_cells, name, head, header))
    if _TRANSCRIPTS_NAME.search(name) and _has_ids(first):
        return lambda piece, _: _ID.sub("", piece)
    return None


def _or_whole(name: str, unwrap: Unwrapper, piece: str, lines: int) -> str:
    """Text with some noise is better than none."""
    try:
        if (text := unwrap(piece, lines)).strip():
            return text
        log.warning("%s: has no field `text`, so all of it is read as text", name)
    except InputError as error:
        log.warning("%s; for now, all of it is read as text", error)
    return piece


def _cells(name: str, head: str, header: Header, piece: str, lines: int) -> str:
    if lines:  # the header is put on the line above, so that a fault has its true line number
        piece = "\n" * (lines - 1) + f"{head}\n{piece}"
        header = header._replace(lines_before=lines - 1)
    return _column(named_cells(piece, name, header))


def _column(rows: Iterable[tuple[int, Mapping[str, str]]]) -> str:
    return as_read("\n".join(cells.get("text", "") for _, cells in rows))


def _has_ids(text: str) -> bool:
    firsts = [line.split()[0] for line in text[:_OPENING].split("\n")[:-1] if line.strip()]
    return len(set(filter(_ID.fullmatch, firsts))) == len(firsts) > 1
