"""Reads the bytes of a file or of stdin, which may be compressed with gzip, xz or bzip2."""

import bz2
import gzip
import hashlib
import lzma
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from relisten.common.errors import reading
from relisten.common.expansion import limit_expansion

_OPENERS_BY_SIGNATURE: list[tuple[re.Pattern[bytes], Callable[[IO[bytes]], Any]]] = [
    (re.compile(rb"\x1f\x8b"), gzip.open),
    (re.compile(rb"\xfd7zXZ\0"), lzma.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),
]
_SIGNATURE_BYTES = 16
_MAX_BYTES_IN_MEMORY = 1 << 25


def read_bytes(path: Path) -> bytes:
    """Return the whole content of a file, or of stdin for `-`, decompressed if need be."""
    with open_file(path) as file, reading(path):
        return file.read()


def digest_of(files: Iterable[Path]) -> str:
    """Return a SHA-256 digest that changes when the content of any of the files does."""
    digest = hashlib.sha256()
    for path in files:
        with reading(path), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


@contextmanager
def open_file(path: Path) -> Iterator[IO[bytes]]:
    """Open a file, or stdin for `-`, decompressed if need be. It can be rewound, even if it is a pipe."""
    is_stdin = str(path) == "-"
    with ExitStack() as stack:
        with reading(path):
            file: IO[bytes] = sys.stdin.buffer if is_stdin else stack.enter_context(path.open("rb"))
            if is_stdin or not file.seekable():
                file = stack.enter_context(seekable_copy(file))
            file = open_decompressed(file, path)
        yield file


def open_decompressed(file: IO[bytes], name: object) -> IO[bytes]:
    """Wrap a seekable file in the decompressor that its first bytes call for, if any. `name` serves messages."""
    start = file.read(_SIGNATURE_BYTES)
    file.seek(0)
    for signature, opener in _OPENERS_BY_SIGNATURE:
        if signature.match(start):
            return limit_expansion(name, file, opener(file))
    return file


@contextmanager
def seekable_copy(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """Yield a copy in which seeking is cheap: in memory if it is small, else in a temporary file."""
    with tempfile.SpooledTemporaryFile(_MAX_BYTES_IN_MEMORY) as copy:
        shutil.copyfileobj(file, copy)
        copy.seek(0)
        yield copy
