"""The formats that need a reader, and how each is told from a file's first bytes or its name."""

import json
import re
from pathlib import PurePosixPath
from typing import NamedTuple

from relisten.common.archives import ZIP_SIGNATURE
from relisten.common.decoding import wide_encoding
from relisten.common.documents.captions import is_captions
from relisten.common.documents.document import Document, Reader
from relisten.common.documents.latex import read_latex
from relisten.common.documents.mail import read_mail
from relisten.common.documents.markdown import read_markdown
from relisten.common.documents.packages import read_package
from relisten.common.documents.pdf import read_pdf
from relisten.common.documents.restructured_text import read_restructured_text
from relisten.common.documents.rich_text import read_rich_text
from relisten.common.documents.structured import read_json, read_xml
from relisten.common.documents.tables import read_workbook
from relisten.common.documents.web_pages import read_web_page
from relisten.common.documents.wikitext import read_wikitext
from relisten.common.errors import reading

_SAMPLE_BYTES = 8192
_COMPRESSION_SUFFIX = re.compile(r"\.(?:gz|xz|bz2)$")
# The container of Office's formats before 2007, of Outlook's messages, and of any locked Office document.
_COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_GRAMMAR = re.compile(r"\s*(?:#JSGF\b|#ABNF \d|FSG_BEGIN\b)|(?s:.{0,500}?)<grammar\b[^<>]*/2001/06/grammar")
_PROLOGUE = r"\s*(?:(?:<\?xml[^<>]*>|<!--(?:[^-]|-(?!->))*-->)\s*)*"
_HEADER_LINE = r"[\w-]+:.*\n(?:[ \t].*\n)*"


class _Format(NamedTuple):
    """A format that is written as text: its reader, its files' suffixes, and what such a file starts with."""

    reader: Reader
    suffixes: str
    start: str


_TEXT_FORMATS = (
    _Format(
        read_mail,
        ".eml .mbox .mbx .mht .mhtml",
        rf"From \S+ .*\d\d:\d\d.*\n[\w-]+:|(?:{_HEADER_LINE})*?(?i:MIME-Version|Message-ID|Received|Return-Path): "
        rf"|From: .*@.*\n(?:{_HEADER_LINE})*?(?:Subject|Date): ",
    ),
    _Format(read_markdown, ".md .markdown .mdx .rmd .qmd", r"---\n[\w-]+:(?s:.*?)\n---\n|(?s:.*?\n)?```\w*\n"),
    _Format(read_web_page, ".html .htm .xhtml", rf"(?i){_PROLOGUE}<(?:!doctype html|html|head|body)\b"),
    _Format(read_xml, ".xml .rss .atom .dita .tei .nxml .fodt .fodp .ttml .dfxp", r"\s*<\?xml\b"),
    _Format(read_latex, ".tex .latex .ltx", r"\s*(?:%.*\s+)*\\documentclass\b"),
    _Format(read_restructured_text, ".rst .rest", r"(?s:.*?\n)?\.\. (?:toctree|code-block|note|automodule)::"),
    _Format(read_wikitext, ".wiki .mediawiki", r"\{\{(?i:infobox|short description)"),
    _Format(read_json, ".json .ipynb", r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*"[^"\n]*"\s*,\s*"'),
)
_READER_BY_SUFFIX = {suffix: entry.reader for entry in _TEXT_FORMATS for suffix in entry.suffixes.split()}
_READER_BY_START = [(re.compile(entry.start), entry.reader) for entry in _TEXT_FORMATS]
# These are read line by line, whatever their cells hold.
_LINE_FORMAT_SUFFIXES = (".csv", ".tsv", ".jsonl", ".ndjson", ".conllu")


def suffix_of(name: str) -> str:
    """Return a file's suffix in lower case, apart from that of any compression."""
    return PurePosixPath(_COMPRESSION_SUFFIX.sub("", name.lower())).suffix


def choose_reader(document: Document) -> Reader | None:
    """Return the reader for a file. Plain text and the formats that are read line by line have none."""
    with reading(document.name):
        start = document.file.stream.read(_SAMPLE_BYTES)
        document.file.stream.seek(0)
    suffix = suffix_of(document.name)
    if start.startswith(b"%PDF-") or (suffix == ".pdf" and b"%PDF-" in start):
        return read_pdf
    if start.startswith(ZIP_SIGNATURE):
        return read_package
    if start.startswith(_COMPOUND_FILE_SIGNATURE):
        if suffix == ".xls":
            return read_workbook
        raise document.unreadable(
            "is an Office file in an old format, or is locked; save it as DOCX, PPTX, XLSX or EML, without a password"
        )
    text = start.decode(wide_encoding(start) or "utf-8", "replace").lstrip("\ufeff")
    text = re.sub("\r+\n?", "\n", text).replace("\u00a0", " ")
    if text.lstrip().startswith("{\\rtf"):
        return read_rich_text
    if _GRAMMAR.match(text):
        raise document.unreadable("is a grammar, not prose; give JSGF to `transcribe` or `listen` with --grammar")
    if suffix in (".jsonl", ".ndjson") and not _is_json_lines(document):
        return read_json
    if suffix in _LINE_FORMAT_SUFFIXES or is_captions(text):
        return None
    reader = _READER_BY_SUFFIX.get(suffix)
    reader = reader or next((reader for pattern, reader in _READER_BY_START if pattern.match(text)), None)
    return None if reader is read_json and _is_json_lines(document) else reader


def _is_json_lines(document: Document) -> bool:
    """Whether the first line is a whole object, and more lines follow."""
    stream = document.file.stream
    with reading(document.name):
        first_line = stream.readline(1 << 24)
        rest = stream.read(_SAMPLE_BYTES)
        stream.seek(0)
    wide = wide_encoding(first_line + rest)
    text = (first_line + rest).decode(wide or "utf-8", "replace").lstrip("\ufeff").strip()
    first_record, *later_records = re.split(r"[\r\n]", text, maxsplit=1)
    try:
        return bool(later_records) and isinstance(json.loads(first_record), dict)
    except (ValueError, RecursionError):
        return False
