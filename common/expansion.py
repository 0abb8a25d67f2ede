"""The limit on how far compressed input may expand, which keeps a small file from filling the memory or the disk."""

import io
from typing import IO, Any

from relisten.common.errors import InputError

# Text compresses about 4 times, and an office document's XML up to 50. Anything may expand to the smaller size.
MAX_RATIO = 200
ALWAYS_ALLOWED_BYTES = 64 << 20
_BLOCK_BYTES = 1 << 20


def check_expansion(name: object, packed_bytes: int, unpacked_bytes: int) -> None:
    """Raise `InputError` if the file `name` expands past the limit."""
    if unpacked_bytes > max(ALWAYS_ALLOWED_BYTES, MAX_RATIO * packed_bytes):
        raise InputError(
            f"{name}: expands past the limit of {ALWAYS_ALLOWED_BYTES >> 20} MB and {MAX_RATIO} times its size; "
            "if you trust it, unpack it or save it as plain text first"
        )


def limit_expansion(name: object, packed: IO[bytes], unpacked: IO[bytes]) -> IO[bytes]:
    """Return a stream of `unpacked`, the decompressor of `packed`, that raises `InputError` at the limit.

    The start is tried at once, so that such a file is refused before any work is spent on its content.
    """
    stream = io.BufferedReader(_LimitedStream(name, packed, unpacked), _BLOCK_BYTES)
    while packed.tell() * MAX_RATIO < ALWAYS_ALLOWED_BYTES and stream.read(_BLOCK_BYTES):
        pass
    stream.seek(0)
    return stream


class _LimitedStream(io.RawIOBase):
    """A decompressor that compares what it has given with what it has consumed."""

    def __init__(self, name: object, packed: IO[bytes], unpacked: IO[bytes]) -> None:
        self._name = name
        self._packed = packed
        self._unpacked = unpacked

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._unpacked.seek(offset, whence)

    def tell(self) -> int:
        return self._unpacked.tell()

    def readinto(self, buffer: Any) -> int:
        data = self._unpacked.read(min(len(buffer), _BLOCK_BYTES))
        check_expansion(self._name, self._packed.tell(), self._unpacked.tell())
        buffer[: len(data)] = data
        return len(data)
