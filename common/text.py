"""Text as users have it: compressed or not, in any encoding, in files, folders, archives or on stdin."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.common.progress import log, some, track

PathLike = str | os.PathLike[str]

_COMPRESSIONS: list[tuple[re.Pattern[bytes], Callable[[bytes], bytes]]] = [
    (re.compile(rb"\x1f\x8b"), gzip.decompress),
    (re.compile(rb"\xfd7zXZ\0"), lzma.decompress),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.decompress),
]
# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"PK\x03\x04": "a zip archive or an Office document",
    b"{\\rtf": "an RTF document",
}
# Bytes that Windows-1252 lacks or hardly uses; UTF-8 sequences; runs as in Cyrillic and East Asian code pages.
_NOT_WESTERN = re.compile(
    rb"[\x81\x83\x88\x8d\x8f\x90\x98\x9d]|[\xc2\xc3][\xa0-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{4}"
)
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")


class NotTextError(InputError):
    """The bytes are not text in any encoding."""


def as_paths(texts: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(texts)] if isinstance(texts, str | os.PathLike) else [Path(text) for text in texts]


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of stdin for `-`, decompressed if need be."""
    with reading(path):
        data = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    return _decompress(data, str(path))


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def read_utf8(path: Path, encoding: str | None = None) -> bytes:
    """The text as UTF-8, for parsers that work on bytes. A large ASCII file is not copied on the way."""
    data = read_bytes(path)
    if data.isascii() and b"\0" not in data and b"\n" in data:
        return data
    return decode(data, str(path), encoding).encode()


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Bytes as NFC text with `\\n` line ends. A byte-order mark or plain UTF-8 overrules `encoding`."""
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise NotTextError(f"{name}: is {kind}; save it as plain text")
    encoding = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), encoding)
    if encoding and not data.isascii() and b"\0" not in data and _utf8_ends(data) == len(data):
        encoding = "utf-8"  # one option serves a whole folder, in which only some files need it
    try:
        text = data.decode(encoding or _detect_encoding(data, name))
    except LookupError:
        raise InputError(f"{name}: {encoding!r} is no known encoding; try --encoding utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: line {line}: not {error.encoding} text; name the encoding with --encoding") from None
    text = text.rstrip("\0\x1a")
    _refuse_binary(text, name)
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", _COLOUR_CODE.sub("", text))


def read_texts(paths: Iterable[Path], encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """The name and text of each file in `paths`, going into folders and tar archives in order of name.

    What is not text is an error if it was named, and is skipped with a warning if it was only found.
    """
    skipped = []
    files = [(file, path.is_dir()) for path in paths for file in (files_under(path) if path.is_dir() else [path])]
    for file, found in track(files, "Reading"):
        data = read_bytes(file)
        archive = data[257:262] == b"ustar" and b"\0" in data[:257]
        for name, content in _members(data, file) if archive else [(str(file), data)]:
            try:
                yield name, decode(content, name, encoding)
            except NotTextError:
                if not (found or archive):
                    raise
                skipped.append(name)
    if skipped:
        log.warning("skipped what is not plain text: %s", some(skipped))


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


def _members(data: bytes, path: Path) -> Iterator[tuple[str, bytes]]:
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for member in sorted(archive, key=lambda member: Path(member.name)):
                hidden = any(part[0] == "." and part != ".." for part in Path(member.name).parts)
                if member.isfile() and not hidden and (file := archive.extractfile(member)):
                    name = f"{path}/{member.name}"
                    yield name, _decompress(file.read(), name)
    except tarfile.TarError as error:
        raise InputError(f"{path}: damaged tar archive ({error}); copy or pack it again") from None


def _decompress(data: bytes, name: str) -> bytes:
    for signature, decompress in _COMPRESSIONS:
        if signature.match(data):
            try:
                return decompress(data)
            except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError):
                raise InputError(f"{name}: the compressed data is cut short or damaged; copy it again") from None
    return data


def _refuse_binary(text: str, name: str) -> None:
    sample = text[:65536]
    if len(_CONTROL_CHARACTERS.findall(sample)) > len(sample) / 100:
        raise NotTextError(f"{name}: holds binary data where text is expected; give a plain text file")


def _detect_encoding(data: bytes, name: str) -> str:
    sample = data[:4096].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 5 and min(even, odd) < len(sample) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if (end := _utf8_ends(data)) == len(data):
        return "utf-8"
    _refuse_binary(data[:65536].decode("latin-1"), name)
    if _is_western(data):
        return "cp1252"
    from charset_normalizer import from_bytes

    # One code page reads much like another, so the guess is offered, not taken.
    guess = from_bytes(data).best()
    line = data.count(b"\n", 0, end) + 1
    hint = f" (perhaps {guess.encoding})" if guess else ""
    raise InputError(f"{name}: line {line}: not UTF-8, and the encoding cannot be told; name it with --encoding{hint}")


def _utf8_ends(data: bytes) -> int:
    """How many bytes from the start are valid UTF-8."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        return error.start
    return len(data)


def _is_western(data: bytes) -> bool:
    """Whether Windows-1252 is a safe reading: few accented letters, and no sign of another encoding."""
    accented = len(data) - len(data.translate(None, bytes(range(0xC0, 0x100))))
    return not _NOT_WESTERN.search(data) and accented <= 2 + len(data) / 16
