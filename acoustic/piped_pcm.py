"""Tells the format of audio on a pipe: raw 16-bit PCM, or the same behind the WAV header that recorders put first."""

import struct
from typing import BinaryIO, NamedTuple

from relisten.common.errors import InputError

_ENCODED_FILE_SIGNATURES = (b"fLaC", b"OggS", b"ID3", b"FORM", b"RIFX", b".snd", b"\x1aE\xdf\xa3")
_RIFF_HEADER_BYTES = 12
_CHUNK_HEADER_BYTES = 8
_MAX_CHUNK_BYTES = 1 << 20
# From a WAV file's `fmt ` chunk: the coding, channels, rate, bits per sample, and the coding within an extensible one.
_FORMAT_FIELDS = struct.Struct("<HHI6xH8xH")
_PCM_CODING = 1
_EXTENSIBLE_CODING = 0xFFFE
_REMEDY = "pipe in 16-bit PCM, as `ffmpeg -i FILE -f wav -` gives it"


class PcmFormat(NamedTuple):
    """A pipe's `rate` in Hz and its `channels`, and the `first_audio` that was read in looking for a header."""

    rate: int
    channels: int
    first_audio: bytes


def read_pcm_format(pipe: BinaryIO, rate: int, channels: int) -> PcmFormat:
    """Read past any WAV header. `rate` and `channels` describe raw PCM, and a header overrules them."""
    if pipe.isatty():
        raise InputError(f"stdin: is a terminal; {_REMEDY}")
    start = pipe.read(_RIFF_HEADER_BYTES)
    is_mp4 = start[4:8] == b"ftyp"
    if is_mp4 or start.startswith(_ENCODED_FILE_SIGNATURES):
        raise InputError(f"stdin: holds an encoded file; {_REMEDY}")
    if not start.startswith((b"RIFF", b"RF64")):
        return PcmFormat(rate, channels, start)

    format_chunk = _read_up_to_audio(pipe).ljust(_FORMAT_FIELDS.size, b"\0")
    coding, channels, rate, bits, inner_coding = _FORMAT_FIELDS.unpack_from(format_chunk)
    if coding == _EXTENSIBLE_CODING:
        coding = inner_coding
    if coding != _PCM_CODING or bits != 16 or not channels:
        raise InputError(f"stdin: its WAV header is damaged, or not for 16-bit PCM; {_REMEDY}")
    return PcmFormat(rate, channels, b"")


def _read_up_to_audio(pipe: BinaryIO) -> bytes:
    """Consume a WAV file's chunks up to its samples, and return the content of the `fmt ` chunk, if any."""
    format_chunk = b""
    while True:
        header = pipe.read(_CHUNK_HEADER_BYTES)
        if len(header) < _CHUNK_HEADER_BYTES or header.startswith(b"data"):
            break
        size = int.from_bytes(header[4:], "little")
        padded_size = size + size % 2
        content = pipe.read(min(padded_size, _MAX_CHUNK_BYTES))
        if header.startswith(b"fmt "):
            format_chunk = content
    return format_chunk
