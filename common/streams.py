"""The bytes of a file or of stdin, compressed or not."""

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

_COMPRESSIONS: list[tuple[re.Pattern[bytes], Callable[[IO[bytes]], Any]]] = [
    (re.compile(rb"\x1f\x8b"), gzip.open),
    (re.compile(rb"\xfd7zXZ\0"), lzma.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),
]
_MOST_IN_MEMORY = 1 << 25


def read_bytes(path: Path) -> bytes:
    with open_file(path) as file, reading(path):
        return file.read()


def digest_of(files: Iterable[Path]) -> str:
    """Changes when the content of any file does."""
    digest = hashlib.sha256()
    for path in files:
        with reading(path), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


@contextmanager
def open_file(path: Path) -> Iterator[IO[bytes]]:
    """A file, or stdin for `-`, decompressed if need be. It can be rewound, even if it is a pipe."""
    with ExitStack() as stack:
        with reading(path):
            file: IO[bytes] = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            if str(path) == "-" or not file.seekable():
                file = stack.enter_context(spooled(file))
            file = decompressed(file)
        yield file


def decompressed(file: IO[bytes]) -> IO[bytes]:
    start = file.read(16)
    file.seek(0)
    return next((opener(file) for signature, opener in _COMPRESSIONS if signature.match(start)), file)


@contextmanager
def spooled(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """A copy in which seeking is cheap: in memory if it is small, else in a temporary file."""
    with tempfile.SpooledTemporaryFile(_MOST_IN_MEMORY) as copy:
        shutil.copyfileobj(file, copy)
        copy.seek(0)
        yield copy
