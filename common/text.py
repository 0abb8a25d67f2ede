"""Reads text as users have it: in files, folders, archives or on stdin, and of any size."""

import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from relisten.common.archives import is_hidden, open_file_or_members
from relisten.common.decoding import NotTextError, decode, wide_encoding
from relisten.common.errors import InputError, reading
from relisten.common.progress import ProgressMeters, first_few, log
from relisten.common.streams import open_file, read_bytes

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]

# A long text is read and handed out in chunks of about this many bytes or characters.
_CHUNK_SIZE = 1 << 22
_SECONDS_BETWEEN_PROGRESS_LINES = 5


class OpenFile(NamedTuple):
    """A file to be read, which may lie in an archive.

    Attributes:
        name: Its path, which goes on into the archive.
        stream: Its content, decompressed.
        was_named: Whether the user named it, rather than a folder or an archive that holds it.
        show_progress: Tells the user how far it has been read, in words such as ", page 7 of 90".
    """

    name: str
    stream: IO[bytes]
    was_named: bool
    show_progress: Callable[[str], None]


def as_paths(texts: Paths) -> list[Path]:
    """Return one path or several as a list."""
    return [Path(texts)] if isinstance(texts, str | os.PathLike) else [Path(text) for text in texts]


def read_text(path: Path, encoding: str | None = None) -> str:
    """Return the whole text of one file, or of stdin for `-`."""
    return decode(read_bytes(path), str(path), encoding)


def read_texts(paths: Iterable[Path], encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each plain text file in `paths`, going into folders and archives in order of name.

    A file of over 4 million characters comes in several chunks. What is not text is an error if it was named, and is
    skipped with a warning if it was only found.
    """
    skipped = []
    for file in open_files(paths):
        try:
            for chunk in read_chunks(file, encoding):
                yield file.name, chunk
        except NotTextError:
            if file.was_named:
                raise
            skipped.append(file.name)
    if skipped:
        log.warning("skipped what is not plain text: %s", first_few(skipped))


def open_files(paths: Iterable[Path]) -> Iterator[OpenFile]:
    """Yield each file in `paths`, going into folders and archives in order of name, and show the progress."""
    files = [(file, path.is_dir()) for path in paths for file in (files_under(path) if path.is_dir() else [path])]
    with closing(ProgressMeters(_SECONDS_BETWEEN_PROGRESS_LINES)) as meters:

        def show_progress(files_done: int, name: str, place: str = "") -> None:
            position = f" (file {files_done + 1:,} of {len(files):,})" if len(files) > 1 else ""
            meters.show("reading", f"Reading {name}{place}{position}", files_done, len(files))

        for files_done, (path, is_from_folder) in enumerate(files):
            with open_file(path) as file:
                for name, stream in open_file_or_members(str(path), file):
                    if files_done or name != str(path):
                        show_progress(files_done, name)
                    was_named = not is_from_folder and name == str(path)
                    yield OpenFile(name, stream, was_named, partial(show_progress, files_done, name))


def read_chunks(file: OpenFile, encoding: str | None) -> Iterator[str]:
    """Yield the text of a plain text file, in chunks of about 4 million characters."""
    return cut_at_paragraphs(_decode_in_parts(file, encoding))


def find_beside(path: Path, names: Iterable[str]) -> Path | None:
    """Find the first file of these names in the folder of `path`."""
    return next((path.parent / name for name in names if (path.parent / name).is_file()), None)


def files_under(folder: Path) -> list[Path]:
    """Return every file below `folder` in order of name, except hidden ones. Links are followed, but not in circles."""

    def refuse(error: OSError) -> None:
        with reading(error.filename):
            raise error

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        ancestors = {path.resolve() for path in (Path(parent), *Path(parent).parents)}
        folders[:] = [name for name in folders if not is_hidden(name) and Path(parent, name).resolve() not in ancestors]
        files += [Path(parent, name) for name in names if not is_hidden(name)]
    return sorted(file for file in files if file.is_file())


def _decode_in_parts(file: OpenFile, encoding: str | None) -> Iterator[str]:
    """Yield the text in parts of bounded size, each of whole lines."""
    name = file.name
    stream = file.stream
    with reading(name):
        data = stream.read(_CHUNK_SIZE)
        wide = wide_encoding(data, encoding) if len(data) == _CHUNK_SIZE else None
        if wide:
            stream.seek(0)
            yield from _decode_wide_in_parts(stream, name, wide)
            return
        lines_before = 0
        while True:
            data += stream.readline()
            if not data:
                break
            following = stream.read(_CHUNK_SIZE)
            if len(following) < _CHUNK_SIZE:  # the rest may be too short to tell its encoding by itself
                data += following
                following = b""
            yield decode(data, name, encoding, lines_before)
            lines_before += data.count(b"\n")
            data = following
            if data:
                file.show_progress(f", line {lines_before:,}")


def _decode_wide_in_parts(stream: IO[bytes], name: str, encoding: str) -> Iterator[str]:
    """The same for UTF-16 and UTF-32, whose line ends can only be found after decoding."""
    text = io.TextIOWrapper(stream, encoding)
    lines_before = 0
    try:
        while part := text.read(_CHUNK_SIZE) + text.readline():
            yield decode(part.encode(), name, "utf-8", lines_before)
            lines_before += part.count("\n")
    except UnicodeError:
        raise InputError(f"{name}: not {encoding} text; name the encoding with --encoding") from None


def cut_at_paragraphs(parts: Iterable[str]) -> Iterator[str]:
    """Yield the same text in chunks whose ends do not depend on the encoding in which it was saved."""
    text = ""
    for part in parts:
        text += part
        while len(text) > _CHUNK_SIZE:
            end = _first_chunk_end(text)
            if end is None:
                break
            yield text[:end]
            text = text[end:]
    yield text


def _first_chunk_end(text: str) -> int | None:
    """A chunk ends at its last blank line, or else at its last line end, or else at the first one after it."""
    line_end = text.rfind("\n\n", 1, _CHUNK_SIZE)
    if line_end < 0:
        line_end = text.rfind("\n", 1, _CHUNK_SIZE)
    if line_end < 0:
        line_end = text.find("\n", _CHUNK_SIZE)
    return line_end + 1 if line_end >= 0 else None
