"""The one audio loader: any format, rate, width and channel count, to blocks of mono samples at a given rate."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from relisten.common.errors import InputError, reading
from relisten.common.progress import log
from relisten.common.text import files_under

if TYPE_CHECKING:
    from av.container import InputContainer

Samples = NDArray[np.float32]
Chunk = NDArray[np.number] | bytes

AUDIO_ENDINGS = frozenset(
    ".3gp .aac .aif .aiff .amr .au .avi .caf .flac .m4a .m4b .m4v .mka .mkv .mov .mp3 .mp4 .mpeg .mpg .oga .ogg .opus "
    ".sph .wav .webm .wma .wmv".split()
)
# libsndfile gets only what it knows well: its MP3 probe prints to stderr, and it stops early in a chained Ogg.
_SNDFILE_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"FORM", b"NIST", b".snd", b"caff")
_SLACK_BYTES = 512  # for a tag after the audio
_UNKNOWN_LENGTH = 2**62
_BLOCK_FRAMES = 1 << 16
_MOST_CHANNELS = 64
_RATES = range(2_000, 768_001)


def find_audio(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the audio files below the folders named, in order of name."""
    found = []
    for path in paths:
        files = (
            [file for file in files_under(path) if file.suffix.lower() in AUDIO_ENDINGS] if path.is_dir() else [path]
        )
        if not files:
            raise InputError(f"{path}: holds no audio files; they need an ending such as .wav, .flac, .mp3 or .m4a")
        found += files
    return found


def read_audio(path: Path, rate: int) -> Iterator[Samples]:
    """The recording in blocks, with full scale at 1."""
    with reading(path), path.open("rb") as file:
        yield from _to_mono(_decode(file, path), rate, str(path))


def stated_seconds(path: Path) -> float | None:
    """The length by the file's header, which is good enough to show progress by."""
    import av

    with suppress(av.FFmpegError, OSError), path.open("rb") as file, _media(file) as media:
        return media.duration / av.time_base if media.duration else None
    return None


def from_chunks(chunks: Iterable[Chunk], own_rate: int, rate: int, channels: int = 1) -> Iterator[Samples]:
    """Like `read_audio`, for arrays of frames or frames x channels, or bytes of 16-bit PCM with so many `channels`."""
    if not 1 <= channels <= _MOST_CHANNELS:
        raise InputError(f"{channels} channels are out of range; choose from 1 to {_MOST_CHANNELS}")
    return _to_mono(((_scaled(array), own_rate) for array in _arrays(chunks, channels)), rate, "samples")


def _arrays(chunks: Iterable[Chunk], channels: int) -> Iterator[NDArray[np.number]]:
    held = b""  # bytes may be cut in the middle of a frame
    for chunk in chunks:
        if isinstance(chunk, bytes | bytearray | memoryview):
            held += chunk
            whole = len(held) - len(held) % (2 * channels)
            yield np.frombuffer(held[:whole], "<i2").reshape(-1, channels)
            held = held[whole:]
        else:
            yield np.asarray(chunk)


def _scaled(samples: NDArray[np.number]) -> Samples:
    frames = samples[:, None] if samples.ndim == 1 else samples
    if frames.ndim != 2 or not 1 <= frames.shape[1] <= _MOST_CHANNELS:
        raise InputError(f"samples of shape {samples.shape} are not audio; give frames, or frames x channels")
    if samples.dtype.kind != "f" and samples.dtype not in (np.int16, np.int32):
        raise InputError(f"samples of type {samples.dtype} have no known scale; give int16, int32 or floats")
    full_scale = 1 if samples.dtype.kind == "f" else 2 ** (8 * samples.itemsize - 1)
    return frames.astype(np.float32) / np.float32(full_scale)


def _to_mono(blocks: Iterable[tuple[Samples, int]], rate: int, name: str) -> Iterator[Samples]:
    """Mix down and resample blocks of (frames x channels, their rate). The rate may change midway."""
    resampler = None
    current = rate
    for block, own_rate in blocks:
        if own_rate != current:
            if own_rate not in _RATES:
                raise InputError(f"{name}: {own_rate} Hz is no usable sample rate; export the audio again")
            if own_rate < rate:
                log.warning("%s: recorded at %d Hz, below the model's %d; expect more errors", name, own_rate, rate)
            if resampler:
                yield resampler.resample_chunk(np.empty(0, np.float32), last=True)
            resampler = soxr.ResampleStream(own_rate, rate, 1)
            current = own_rate
        if not np.isfinite(block).all():
            raise InputError(f"{name}: holds samples that are not numbers; export the audio again")
        mono = _mix(block)
        yield resampler.resample_chunk(mono) if resampler else mono
    if resampler:
        yield resampler.resample_chunk(np.empty(0, np.float32), last=True)


def _mix(block: Samples) -> Samples:
    """The channels' mean; or the loudest alone if they cancel, as they do when one is wired the wrong way round."""
    mono: Samples = block.mean(axis=1)
    if block.shape[1] == 1:
        return mono
    power = np.square(block, dtype=np.float64).sum(axis=0)
    return block[:, power.argmax()].copy() if np.square(mono, dtype=np.float64).sum() < power.max() / 100 else mono


def _decode(file: BinaryIO, path: Path) -> Iterator[tuple[Samples, int]]:
    if not file.seekable():
        raise InputError(f"{path}: is a pipe; save the audio to a file first")
    signature = file.read(4)
    declared_bytes = 8 + int.from_bytes(file.read(4), "little")
    if not signature:
        raise InputError(f"{path}: the file is empty; record or copy it again")
    file.seek(0)
    try:
        sound = soundfile.SoundFile(file) if signature in _SNDFILE_SIGNATURES else None
    except soundfile.SoundFileError:
        sound = None
    # A recorder that was interrupted, or wrote to a pipe, leaves no length in the header.
    unfinished = sound is not None and not 0 < sound.frames < _UNKNOWN_LENGTH
    if signature == b"RIFF" and not unfinished and abs(declared_bytes - path.stat().st_size) > _SLACK_BYTES:
        log.warning("%s: its header gives another length than it has; the end may be missing", path)
    if sound is None or unfinished:
        yield from _decode_with_ffmpeg(file, path)
        return
    with sound:
        try:
            while len(block := sound.read(_BLOCK_FRAMES, "float32", always_2d=True)):
                yield block, sound.samplerate
        except soundfile.SoundFileError:
            raise InputError(f"{path}: the audio is cut short or damaged; copy or export it again") from None


def _decode_with_ffmpeg(file: BinaryIO, path: Path) -> Iterator[tuple[Samples, int]]:
    import av

    file.seek(0)
    refusal = InputError(f"{path}: not audio, or damaged; give a recording such as WAV, FLAC, MP3 or M4A")
    good = bad = 0
    try:
        with _media(file) as media:
            if not media.streams.audio:
                raise InputError(f"{path}: has no audio track; give a recording such as WAV, FLAC, MP3 or M4A")
            stream = max(
                tracks := media.streams.audio, key=lambda one: av.stream.Disposition.default in one.disposition
            )
            if len(tracks) > 1:
                log.warning(
                    "%s: only track %d of its %d audio tracks is heard", path, tracks.index(stream) + 1, len(tracks)
                )
            for packet in media.demux(stream):
                try:
                    frames = stream.decode(packet)
                except av.InvalidDataError:
                    frames = []
                    bad = bad + 1
                good += len(frames)
                for planar in (part for frame in frames for part in av.AudioResampler("fltp").resample(frame)):
                    yield np.asarray(planar.to_ndarray().T, np.float32), planar.sample_rate
    except av.FFmpegError:
        raise refusal from None
    if bad > good:
        raise refusal
    if bad:
        log.warning("%s: skipped %d damaged packet(s); words may be missing, and later times early", path, bad)


def _media(file: BinaryIO) -> "InputContainer":
    import av

    # A playlist could name other files or URLs; with no protocol allowed, only this file is read.
    return av.open(file, "r", container_options={"protocol_whitelist": "none"}, metadata_errors="replace")
