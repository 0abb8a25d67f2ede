"""Opens the files in tar and ZIP archives. Nothing is ever unpacked under its own name."""

import io
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from relisten.common.decoding import NotTextError
from relisten.common.errors import InputError, reading
from relisten.common.expansion import check_expansion
from relisten.common.streams import open_decompressed, seekable_copy

ZIP_SIGNATURE = b"PK\x03\x04"
_TAR_MAGIC = b"ustar"
_TAR_MAGIC_OFFSET = 257
_MAX_NESTING = 3
_ZIP_ENCRYPTED_FLAG = 1
# A ZIP file with one of these members is a single document: Office Open XML, OpenDocument or EPUB.
_DOCUMENT_MEMBERS = frozenset(("[Content_Types].xml", "mimetype", "META-INF/container.xml", "word/document.xml"))

# A file's name, and its content.
NamedStream = tuple[str, IO[bytes]]


def is_hidden(name: str) -> bool:
    """Whether a name is that of the system's or an editor's file, such as `.git` or Word's `~$report.docx`."""
    return name.startswith((".", "~$", "__MACOSX")) and name != ".."


def open_file_or_members(name: str, file: IO[bytes]) -> Iterator[NamedStream]:
    """Yield the file itself, or each file in it in order of name if it is an archive. Archives may hold archives."""
    return _Unpacker(name).open(name, file, depth=0)


@contextmanager
def open_zip(name: str, file: IO[bytes]) -> Iterator[zipfile.ZipFile]:
    """Open a ZIP file whose members are safe to read. Within the block, damage to it raises `NotTextError`."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            if any(member.flag_bits & _ZIP_ENCRYPTED_FLAG for member in members):
                raise NotTextError(f"{name}: is locked with a password; unpack it first")
            # Python stops at a member's declared size only for these two methods.
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise NotTextError(f"{name}: is compressed by an unusual method; unpack it first")
            check_expansion(name, file.seek(0, io.SEEK_END), sum(member.file_size for member in members))
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError, OverflowError):
        raise NotTextError(f"{name}: is cut short or damaged; copy or save it again") from None


class _Unpacker:
    """Goes through one archive and those in it, which share one limit on their expansion."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._packed_bytes = 0
        self._unpacked_bytes = 0

    def open(self, name: str, file: IO[bytes], depth: int) -> Iterator[NamedStream]:
        with reading(name):
            start = file.read(_TAR_MAGIC_OFFSET + len(_TAR_MAGIC))
            file.seek(0)
            # A text could have the magic word in that place, but not the zeros that pad a header.
            is_tar = start[_TAR_MAGIC_OFFSET:] == _TAR_MAGIC and b"\0" in start[:_TAR_MAGIC_OFFSET]
            is_zip = start.startswith(ZIP_SIGNATURE) and _is_zip_of_files(file)
        if not (is_tar or is_zip):
            yield name, file
            return
        if depth == _MAX_NESTING:
            raise InputError(f"{name}: archives are nested past the limit of {_MAX_NESTING}; unpack the outer ones")
        members = self._tar_members(name, file) if is_tar else self._zip_members(name, file)
        for member_name, content in members:
            if not any(map(is_hidden, PurePosixPath(member_name).parts)):
                full_name = f"{name}/{member_name}"
                with reading(full_name):
                    unpacked = open_decompressed(content, full_name)
                yield from self.open(full_name, unpacked, depth + 1)

    def _count(self, archive: IO[bytes], unpacked_bytes: int) -> None:
        self._packed_bytes = self._packed_bytes or archive.seek(0, io.SEEK_END)
        self._unpacked_bytes += unpacked_bytes
        check_expansion(self._name, self._packed_bytes, self._unpacked_bytes)

    def _tar_members(self, name: str, file: IO[bytes]) -> Iterator[NamedStream]:
        try:
            with reading(name), seekable_copy(file) as copy, tarfile.open(fileobj=copy, mode="r:") as archive:
                members = [member for member in archive if member.isfile()]
                self._count(copy, sum(member.size for member in members))
                for member in sorted(members, key=lambda member: PurePosixPath(member.name)):
                    content = archive.extractfile(member)
                    if content:
                        yield member.name, content
        except tarfile.TarError as error:
            raise InputError(f"{name}: damaged tar archive ({error}); copy or pack it again") from None

    def _zip_members(self, name: str, file: IO[bytes]) -> Iterator[NamedStream]:
        with open_zip(name, file) as archive:
            members = [member for member in archive.infolist() if not member.filename.endswith("/")]
            self._count(file, sum(member.file_size for member in members))
            for member in sorted(members, key=lambda member: PurePosixPath(member.filename)):
                with archive.open(member) as content, seekable_copy(content) as copy:
                    yield member.filename, copy


def _is_zip_of_files(file: IO[bytes]) -> bool:
    """Whether a ZIP file is a sound archive, rather than a document or a damaged file."""
    try:
        with zipfile.ZipFile(file) as archive:
            return _DOCUMENT_MEMBERS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return False
    finally:
        file.seek(0)
