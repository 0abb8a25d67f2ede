"""Extracting the text from files that are read line by line: subtitles, tables, JSON Lines and transcripts with ids."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from relisten.common.documents.captions import caption_text, is_captions
from relisten.common.documents.structured import json_paragraphs
from relisten.common.documents.tables import PROSE_COLUMNS, delimited_text
from relisten.common.errors import InputError
from relisten.common.json_lines import JSON_LINES_START, clean_json_string, json_cells
from relisten.common.progress import log
from relisten.common.spreadsheets import Header, find_header, named_cells

# A function from a chunk of a file, and the number of lines before that chunk, to its plain text.
TextExtractor = Callable[[str, int], str]

_COLUMNS = {"text": PROSE_COLUMNS}
# CSV or TSV, which may be compressed.
_TABLE_NAME = re.compile(r"\.[ct]sv(?:\.\w+)?$", re.IGNORECASE)
# Utterance ids look much like product codes, so only Kaldi's and LibriSpeech's files are taken to have them.
_TRANSCRIPTS_NAME = re.compile(r"(?:(?:^|[/\\])text|\.trans\.txt)(?:\.(?:gz|xz|bz2))?$")
# A line's first word, if it has a digit in it.
_UTTERANCE_ID = re.compile(r"^(?=\S{0,99}\d)[\w.-]{1,200}(?:[ \t]+|$)", re.MULTILINE)
_SAMPLE_CHARS = 20_000


def choose_extractor(name: str, first_chunk: str) -> TextExtractor | None:
    """Tell a file's format from its name and its start, and return that format's extractor. Plain text needs none."""
    if is_captions(first_chunk):
        return lambda chunk, _: caption_text(chunk)
    if JSON_LINES_START.match(first_chunk):
        return _with_fallback(name, partial(_json_lines_text, name))
    if _TABLE_NAME.search(name):
        header = find_header(first_chunk, _COLUMNS, ("text",))
        header_line = first_chunk.split("\n", header.lines_before + 1)[header.lines_before] if header else ""
        # Below the first line, a lone "body" or "text" is as likely a word of a list.
        is_one_column = header and header.delimiter not in header_line
        if header and not (is_one_column and first_chunk.lstrip().partition("\n")[0] != header_line):
            column_name = header_line.split(header.delimiter)[header.columns["text"]]
            log.info("%s: only the column %s is read", name, column_name)
            return _with_fallback(name, partial(_table_text, name, header_line, header))
        return lambda chunk, lines_before: delimited_text(chunk, None if lines_before else name)
    if _TRANSCRIPTS_NAME.search(name) and _has_utterance_ids(first_chunk):
        return lambda chunk, _: _UTTERANCE_ID.sub("", chunk)
    return None


def _with_fallback(name: str, extract: TextExtractor) -> TextExtractor:
    """Return an extractor that gives the whole chunk where `extract` fails: noisy text is better than none."""

    def extract_or_keep(chunk: str, lines_before: int) -> str:
        try:
            text = extract(chunk, lines_before)
        except InputError as error:
            log.warning("%s; for now, all of it is read as text", error)
            return chunk
        if not text.strip():
            log.warning("%s: has no field `text`, so all of it is read as text", name)
            return chunk
        return text

    return extract_or_keep


def _json_lines_text(name: str, chunk: str, lines_before: int) -> str:
    rows = list(json_cells(chunk, name, _COLUMNS, lines_before))
    if any(cells for _, cells in rows):
        return _text_column(rows)
    lines = chunk.split("\n")
    records = [json.loads(lines[number - lines_before - 1]) for number, _ in rows]
    return "\n".join(json_paragraphs(records, name))


def _table_text(name: str, header_line: str, header: Header, chunk: str, lines_before: int) -> str:
    if lines_before:
        # A later chunk gets the header on the line above it, so that a fault is reported with its true line number.
        chunk = "\n" * (lines_before - 1) + f"{header_line}\n{chunk}"
        header = header._replace(lines_before=lines_before - 1)
    return _text_column(named_cells(chunk, name, header))


def _text_column(rows: Iterable[tuple[int, Mapping[str, str]]]) -> str:
    return clean_json_string("\n".join(cells.get("text", "") for _, cells in rows))


def _has_utterance_ids(text: str) -> bool:
    """Whether the text opens with several lines that each start with a different id."""
    whole_lines = text[:_SAMPLE_CHARS].split("\n")[:-1]
    first_words = [line.split()[0] for line in whole_lines if line.strip()]
    ids = {word for word in first_words if _UTTERANCE_ID.fullmatch(word)}
    return len(first_words) > 1 and len(ids) == len(first_words)
