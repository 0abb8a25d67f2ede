"""Find the text in files that hold more: subtitles, web pages, tables, JSON Lines and transcripts with ids."""

import re
from collections.abc import Callable, Iterable, Mapping

from relisten.common.decoding import cleaned
from relisten.common.json_lines import JSON_LINES_SIGN, json_cells
from relisten.common.spreadsheets import TEXT_COLUMNS, find_header, named_cells
from relisten.lexicon.markup import is_captions, is_web_page, said_in, shown_in

_FIELDS = {"text": (*TEXT_COLUMNS, "content", "body")}
_TEXT_KEY = re.compile(rf'"(?:{"|".join(_FIELDS["text"])})"\s*:\s*"')
_TABLE_NAME = re.compile(r"\.[ct]sv(?:\.\w+)?$", re.IGNORECASE)
# Like 1272-128104-0000 or spk1_utt002, and unlike "A320" or "COVID-19".
_ID = re.compile(r"^(?=[\w.-]{0,99}\d{3})[\w.]{1,99}[-_][\w.-]{1,99}(?:[ \t]+|$)", re.MULTILINE)
_OPENING = 20_000


def unwrapper(name: str, first: str) -> Callable[[str, int], str]:
    """From a file's `first` piece, what gives the plain text of each piece, which comes after so many lines."""
    if is_captions(first):
        return lambda piece, _: said_in(piece)
    if is_web_page(first):
        return lambda piece, _: shown_in(piece)
    if JSON_LINES_SIGN.match(first) and _TEXT_KEY.search(first.lstrip().partition("\n")[0]):
        return lambda piece, lines: _column(json_cells(piece, name, _FIELDS, lines))
    if _TABLE_NAME.search(name) and (header := find_header(first, _FIELDS, ("text",))):
        head = first.split("\n", header.lines_before + 1)[header.lines_before]

        def cells(piece: str, lines: int) -> str:
            if not lines:
                return _column(named_cells(piece, name, header))
            # The header is put on the line above, so that a fault has its true line number.
            table = "\n" * (lines - 1) + f"{head}\n{piece}"
            return _column(named_cells(table, name, header._replace(lines_before=lines - 1)))

        return cells
    if _has_ids(first):
        return lambda piece, _: _ID.sub("", piece)
    return lambda piece, _: piece


def _column(rows: Iterable[tuple[int, Mapping[str, str]]]) -> str:
    """JSON's escapes may hide what a reader of text would have cleaned."""
    return cleaned("\n".join(cells.get("text", "") for _, cells in rows).encode(errors="replace").decode())


def _has_ids(text: str) -> bool:
    lines = [line.split(None, 1) for line in text[:_OPENING].split("\n")[:-1] if line.strip()]
    distinct = len({line[0] for line in lines if _ID.fullmatch(line[0])})
    return distinct == len(lines) > 1 and 2 * sum(len(line) > 1 for line in lines) > len(lines)
