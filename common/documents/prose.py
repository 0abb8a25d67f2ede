"""Reading the prose of users' files, whatever their formats, and keeping an account of them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from relisten.common.decoding import NotTextError
from relisten.common.documents.captions import caption_text, is_captions
from relisten.common.documents.document import Document, Reader
from relisten.common.documents.extraction import choose_extractor
from relisten.common.documents.formats import choose_reader, suffix_of
from relisten.common.documents.hyphenation import join_hyphenated_words
from relisten.common.documents.junk import why_junk
from relisten.common.documents.paragraphs import is_punctuated
from relisten.common.documents.speakers import without_speakers
from relisten.common.json_lines import clean_json_string
from relisten.common.progress import first_few, log
from relisten.common.text import cut_at_paragraphs, open_files, read_chunks

# Files of code and settings, and media. They are read only if the user names them.
_NO_PROSE_SUFFIXES = frozenset(
    """.css .scss .js .mjs .jsx .ts .tsx .map .download .svg .py .pyc .c .h .cc .cpp .java .go .rs .rb .php .sh .sql
    .yml .yaml .toml .ini .cfg .lock .plist .xsd .xsl .rels .bib .bbl .bst .sty .cls .aux .toc .ics .vcf .png .jpg .jpeg
    .gif .webp .ico .woff .woff2 .ttf .wav .flac .mp3 .ogg .m4a .mp4""".split()
)
# Beside "page.html", a browser saves the page's scripts, styles and frames in "page_files".
_SAVED_PAGE_FOLDER = re.compile(r"(.*)_files[/\\]")
_MAX_REASONS_SHOWN = 10


@dataclass
class ReadingAccount:
    """What became of the files that were given.

    Attributes:
        read: The names of the files that were read.
        skipped: The names of those that were not.
        junk: Why a file that was read looks like junk, by its name.
    """

    read: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    junk: dict[str, str] = field(default_factory=dict)

    def warn_of_junk(self) -> None:
        """Log a warning for each of the first few files that look like junk."""
        for name, reason in list(self.junk.items())[:_MAX_REASONS_SHOWN]:
            log.warning("%s: looks like junk, as %s; check it with `relisten text`, or leave it out", name, reason)
        if len(self.junk) > _MAX_REASONS_SHOWN:
            log.warning("%d more files look like junk", len(self.junk) - _MAX_REASONS_SHOWN)


def read_prose(
    paths: Iterable[Path], encoding: str | None = None, account: ReadingAccount | None = None
) -> Iterator[tuple[str, str]]:
    """Yield the name and prose of each file, going into folders and archives. A long file comes in several chunks.

    A file that cannot be read is an error if it was named, and is skipped with a warning if it was only found. A caller
    that passes an `account` to be filled warns of junk itself.
    """
    files = account or ReadingAccount()
    explained: set[str] = set()
    for file in open_files(paths):
        if not file.was_named and _holds_no_prose(file.name):
            files.skipped.append(file.name)
            continue
        try:
            for index, chunk in enumerate(_prose_chunks(Document(file, encoding))):
                junk_reason = why_junk(chunk) if index == 0 and suffix_of(file.name) != ".conllu" else None
                if junk_reason:
                    files.junk[file.name] = junk_reason
                yield file.name, chunk
            files.read.append(file.name)
        except NotTextError as error:
            if file.was_named:
                raise
            files.skipped.append(file.name)
            if len(explained) < _MAX_REASONS_SHOWN:
                explained.add(file.name)
                log.warning("skipped %s", error)
    unexplained = [name for name in files.skipped if name not in explained]
    if unexplained:
        log.warning("skipped what holds no prose that can be read: %s", first_few(unexplained))
    if account is None:
        files.warn_of_junk()


def _holds_no_prose(name: str) -> bool:
    folder = _SAVED_PAGE_FOLDER.match(name)
    belongs_to_page = folder and any(Path(folder[1] + suffix).is_file() for suffix in (".html", ".htm"))
    return bool(belongs_to_page) or suffix_of(name) in _NO_PROSE_SUFFIXES


def _prose_chunks(document: Document) -> Iterator[str]:
    reader = choose_reader(document)
    if reader:
        yield from cut_at_paragraphs([_read_whole(document, reader)])
        return
    extract = None
    lines_before = 0
    for chunk in read_chunks(document.file, document.encoding):
        if not lines_before:
            extract = choose_extractor(document.name, chunk)
        yield extract(chunk, lines_before) if extract else _tidied(chunk)
        lines_before += chunk.count("\n")


def _read_whole(document: Document, reader: Reader) -> str:
    text = clean_json_string("\n\n".join(paragraph for paragraph in reader(document) if paragraph.strip()))
    text = caption_text(text) if is_captions(text) else _tidied(text)
    if not text.strip():
        log.warning("%s: has no prose", document.name)
    # In text without punctuation, such as slides, a blank line would end the document.
    return re.sub(r"\n\s*\n", "\n\n" if is_punctuated(text) else "\n", text) + "\n"


def _tidied(text: str) -> str:
    """Drop speakers' labels and mend broken words. In unpunctuated text, a hyphen marks a word that broke off."""
    text = without_speakers(text.replace("\u00a0", " "))
    mended = join_hyphenated_words(text)
    return mended if mended != text and is_punctuated(text) else text
