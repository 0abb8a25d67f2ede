"""`InputError`, the one error that users are meant to see, and ways to word other failures as one."""

import gzip
import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the file, the place, the cause and the remedy."""


@contextmanager
def reading(name: object) -> Iterator[None]:
    """Turn a failure to read or decompress `name` into an `InputError`."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{name}: no such file or folder; check the path") from None
    except (EOFError, gzip.BadGzipFile, zlib.error, lzma.LZMAError):
        raise InputError(f"{name}: the compressed data is cut short or damaged; copy it again") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror or error}); check the file") from None


def last_error_line(stderr: bytes, otherwise: str = "it was killed") -> str:
    """Return the last line of a failed process's stderr, which usually names the cause."""
    return stderr.decode(errors="replace").strip().rpartition("\n")[2] or otherwise
