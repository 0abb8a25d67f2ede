"""Reads text as users have it: in files, folders, archives or on stdin, and of any size."""

import io
import os
import tarfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from relisten.common.decoding import NotTextError, decode, wide_encoding
from relisten.common.errors import InputError, reading
from relisten.common.progress import first_few, log, track
from relisten.common.streams import open_decompressed, open_file, read_bytes, seekable_copy

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]

# A long text is read and handed out in chunks of about this many bytes or characters.
_CHUNK_SIZE = 1 << 22
_TAR_MAGIC = b"ustar"
_TAR_MAGIC_OFFSET = 257


def as_paths(texts: Paths) -> list[Path]:
    """Return one path or several as a list."""
    return [Path(texts)] if isinstance(texts, str | os.PathLike) else [Path(text) for text in texts]


def read_text(path: Path, encoding: str | None = None) -> str:
    """Return the whole text of one file, or of stdin for `-`."""
    return decode(read_bytes(path), str(path), encoding)


def read_texts(paths: Iterable[Path], encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each file in `paths`, going into folders and tar archives in order of name.

    A file of over 4 million characters comes in several chunks. What is not text is an error if it was named, and is
    skipped with a warning if it was only found.
    """
    files = [(file, path.is_dir()) for path in paths for file in (files_under(path) if path.is_dir() else [path])]
    skipped = []
    for file, is_from_folder in track(files, "Reading"):
        for name, stream in _open_file_or_members(file):
            try:
                for chunk in _cut_at_paragraphs(_decode_in_parts(stream, name, encoding)):
                    yield name, chunk
            except NotTextError:
                was_named = not is_from_folder and name == str(file)
                if was_named:
                    raise
                skipped.append(name)
    if skipped:
        log.warning("skipped what is not plain text: %s", first_few(skipped))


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
        folders[:] = [
            name for name in folders if not _is_hidden(name) and Path(parent, name).resolve() not in ancestors
        ]
        files += [Path(parent, name) for name in names if not _is_hidden(name)]
    return sorted(file for file in files if file.is_file())


def _is_hidden(name: str) -> bool:
    return name.startswith(".") and name != ".."


def _open_file_or_members(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the name and content of the file itself, or of each member if it is a tar archive."""
    with open_file(path) as file:
        with reading(path):
            start = file.read(_TAR_MAGIC_OFFSET + len(_TAR_MAGIC))
            file.seek(0)
        # A text could have the magic word in that place, but not the zeros that pad a header.
        is_tar = start[_TAR_MAGIC_OFFSET:] == _TAR_MAGIC and b"\0" in start[:_TAR_MAGIC_OFFSET]
        if is_tar:
            yield from _open_members(file, path)
        else:
            yield str(path), file


def _open_members(file: IO[bytes], path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    try:
        with reading(path), seekable_copy(file) as copy, tarfile.open(fileobj=copy, mode="r:") as archive:
            for member in sorted(archive, key=lambda member: Path(member.name)):
                if not member.isfile() or any(map(_is_hidden, Path(member.name).parts)):
                    continue
                content = archive.extractfile(member)
                if content:
                    yield f"{path}/{member.name}", open_decompressed(content)
    except tarfile.TarError as error:
        raise InputError(f"{path}: damaged tar archive ({error}); copy or pack it again") from None


def _decode_in_parts(stream: IO[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """Yield the text in parts of bounded size, each of whole lines."""
    with reading(name):
        data = stream.read(_CHUNK_SIZE)
        wide = wide_encoding(data, encoding) if len(data) == _CHUNK_SIZE else None
        if wide:
            stream.seek(0)
            yield from _decode_wide_in_parts(stream, name, wide)
            return
        lines_before = 0
        while data := data + stream.readline():
            following = stream.read(_CHUNK_SIZE)
            if len(following) < _CHUNK_SIZE:  # the rest may be too short to tell its encoding by itself
                data += following
                following = b""
            yield decode(data, name, encoding, lines_before)
            lines_before += data.count(b"\n")
            data = following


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


def _cut_at_paragraphs(parts: Iterable[str]) -> Iterator[str]:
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
