"""The format of audio on a pipe: raw 16-bit PCM, or the same behind the WAV header that recorders put first."""

import struct
from typing import BinaryIO

from relisten.common.errors import InputError

_OTHER_FORMATS = (b"fLaC", b"OggS", b"ID3", b"FORM", b"RIFX", b".snd", b"\x1aE\xdf\xa3")
_PCM = 1
_EXTENSIBLE = 0xFFFE
_MOST_HEADER_BYTES = 1 << 20
_REMEDY = "pipe in 16-bit PCM, as `ffmpeg -i FILE -f wav -` gives it"


def piped_format(pipe: BinaryIO, rate: int, channels: int) -> tuple[int, int, bytes]:
    """The rate and channels, which a header overrules, and the audio that was read in looking for one."""
    if pipe.isatty():
        raise InputError(f"stdin: is a terminal; {_REMEDY}")
    start = pipe.read(12)
    if start.startswith(_OTHER_FORMATS) or start[4:8] == b"ftyp":
        raise InputError(f"stdin: holds an encoded file; {_REMEDY}")
    if not start.startswith((b"RIFF", b"RF64")):
        return rate, channels, start
    layout = b""
    while len(head := pipe.read(8)) == 8 and not head.startswith(b"data"):
        size = int.from_bytes(head[4:], "little")
        content = pipe.read(min(size + size % 2, _MOST_HEADER_BYTES))
        layout = content if head.startswith(b"fmt ") else layout
    coding, channels, rate, bits, inner_coding = struct.unpack_from("<HHI6xH8xH", layout.ljust(26, b"\0"))
    if (inner_coding if coding == _EXTENSIBLE else coding, bits) != (_PCM, 16) or not channels:
        raise InputError(f"stdin: its WAV header is damaged, or not for 16-bit PCM; {_REMEDY}")
    return rate, channels, b""
