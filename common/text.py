"""Text as users have it: in files, folders, archives or on stdin, and of any size."""

import io
import os
import tarfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from relisten.common.decoding import NotTextError, decode, wide_encoding
from relisten.common.errors import InputError, reading
from relisten.common.progress import first_few, log, track
from relisten.common.streams import decompressed, open_file, read_bytes, spooled

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]

_PIECE = 1 << 22


def as_paths(texts: Paths) -> list[Path]:
    return [Path(texts)] if isinstance(texts, str | os.PathLike) else [Path(text) for text in texts]


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def read_texts(paths: Iterable[Path], encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """The name and text of each file in `paths`, going into folders and tar archives in order of name.

    A file of over 4 million characters comes in several pieces. What is not text is an error if it was named, and is
    skipped with a warning if it was only found.
    """
    skipped = []
    files = [(file, path.is_dir()) for path in paths for file in (files_under(path) if path.is_dir() else [path])]
    for file, found in track(files, "Reading"):
        for name, stream in _streams(file):
            try:
                yield from ((name, piece) for piece in _pieces(_whole_lines(stream, name, encoding)))
            except NotTextError:
                if not found and name == str(file):
                    raise
                skipped.append(name)
    if skipped:
        log.warning("skipped what is not plain text: %s", first_few(skipped))


def beside(path: Path, names: Iterable[str]) -> Path | None:
    """The first file of these names in the folder of `path`."""
    return next((path.parent / name for name in names if (path.parent / name).is_file()), None)


def files_under(folder: Path) -> list[Path]:
    """Every file below `folder` in order of name, except hidden ones. Links are followed."""

    def refuse(error: OSError) -> None:
        with reading(error.filename):
            raise error

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        ancestors = {path.resolve() for path in (Path(parent), *Path(parent).parents)}
        folders[:] = [name for name in folders if name[0] != "." and Path(parent, name).resolve() not in ancestors]
        files += [Path(parent, name) for name in names if name[0] != "."]
    return sorted(file for file in files if file.is_file())


def _streams(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """The file itself, or the members of an archive."""
    with open_file(path) as file:
        with reading(path):
            start = file.read(262)
            file.seek(0)
        if start[257:] != b"ustar" or b"\0" not in start[:257]:
            yield str(path), file
            return
        try:
            with reading(path), spooled(file) as copy, tarfile.open(fileobj=copy, mode="r:") as archive:
                for member in sorted(archive, key=lambda member: Path(member.name)):
                    hidden = any(part[0] == "." and part != ".." for part in Path(member.name).parts)
                    if member.isfile() and not hidden and (content := archive.extractfile(member)):
                        yield f"{path}/{member.name}", decompressed(content)
        except tarfile.TarError as error:
            raise InputError(f"{path}: damaged tar archive ({error}); copy or pack it again") from None


def _whole_lines(stream: IO[bytes], name: str, encoding: str | None) -> Iterator[str]:
    with reading(name):
        data = stream.read(_PIECE)
        if len(data) == _PIECE and (wide := wide_encoding(data, encoding)):
            stream.seek(0)
            text = io.TextIOWrapper(stream, wide)
            lines = 0
            try:
                while part := text.read(_PIECE) + text.readline():
                    yield decode(part.encode(), name, "utf-8", lines)
                    lines += part.count("\n")
            except UnicodeError:
                raise InputError(f"{name}: not {wide} text; name the encoding with --encoding") from None
            return
        lines = 0
        while data := data + stream.readline():
            if len(following := stream.read(_PIECE)) < _PIECE:  # too little to tell its encoding by itself
                data = data + following
                following = b""
            yield decode(data, name, encoding, lines)
            lines = lines + data.count(b"\n")
            data = following


def _pieces(parts: Iterable[str]) -> Iterator[str]:
    """Cut at a blank line, or failing that at a line end, in places that do not depend on how the text was saved."""
    text = ""
    for part in parts:
        text += part
        while len(text) > _PIECE and (
            cut := text.rfind("\n\n", 1, _PIECE) + 1 or text.rfind("\n", 1, _PIECE) + 1 or text.find("\n", _PIECE) + 1
        ):
            yield text[:cut]
            text = text[cut:]
    yield text
