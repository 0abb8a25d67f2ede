"""Loads audio of any format, rate, width and channel count as blocks of mono samples at a given rate."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

from relisten.acoustic.audio_files import Block, decode_file
from relisten.acoustic.channels import only_channel
from relisten.common.errors import InputError, reading
from relisten.common.progress import log
from relisten.common.text import files_under

# Audio with full scale at 1.
Samples = NDArray[np.float32]
# Audio as a caller gives it: an array of frames or frames x channels, or bytes of 16-bit PCM.
Chunk = NDArray[np.number] | bytes

AUDIO_ENDINGS = frozenset(
    ".3gp .aac .aif .aiff .amr .au .avi .caf .flac .m4a .m4b .m4v .mka .mkv .mov .mp3 .mp4 .mpeg .mpg .oga .ogg .opus "
    ".sph .wav .webm .wma .wmv".split()
)
_MAX_CHANNELS = 64
_USABLE_RATES_HZ = range(2_000, 768_001)
# Channels cancel if the loudest has this many times the energy of their mean.
_CANCELLING_ENERGY_RATIO = 100


def find_audio(paths: Iterable[Path]) -> list[Path]:
    """Return the files named, and the audio files below the folders named, in order of name."""
    found = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        files = [file for file in files_under(path) if file.suffix.lower() in AUDIO_ENDINGS]
        if not files:
            raise InputError(f"{path}: holds no audio files; they need an ending such as .wav, .flac, .mp3 or .m4a")
        found += files
    return found


def read_audio(path: Path, rate: int, channel: int | None = None) -> Iterator[Samples]:
    """Yield a recording in blocks of mono samples at `rate`: one `channel`, counted from 1, or else their average."""
    blocks = file_blocks(path)
    return mix_and_resample(blocks if channel is None else only_channel(blocks, channel, str(path)), rate, str(path))


def file_blocks(path: Path) -> Iterator[Block]:
    """Yield a recording with all of its channels, at its own rate."""
    with reading(path), path.open("rb") as file:
        yield from decode_file(file, path)


def chunk_blocks(chunks: Iterable[Chunk], rate: int, channels: int = 1) -> Iterator[Block]:
    """Convert a caller's chunks, whose rate is `rate`, to blocks. `channels` describes chunks of bytes."""
    if not 1 <= channels <= _MAX_CHANNELS:
        raise InputError(f"{channels} channels are out of range; choose from 1 to {_MAX_CHANNELS}")
    return (Block(_scale_to_float(array), rate) for array in _as_arrays(chunks, channels))


def until_failure(blocks: Iterable[Samples], failures: list[InputError]) -> Iterator[Samples]:
    """The blocks up to an `InputError`, which is added to `failures` instead of being raised."""
    try:
        yield from blocks
    except InputError as error:
        failures.append(error)


def _as_arrays(chunks: Iterable[Chunk], channels: int) -> Iterator[NDArray[np.number]]:
    bytes_per_frame = 2 * channels
    pending = b""  # a chunk of bytes may end in the middle of a frame
    for chunk in chunks:
        if isinstance(chunk, bytes | bytearray | memoryview):
            pending += chunk
            end = len(pending) - len(pending) % bytes_per_frame
            yield np.frombuffer(pending[:end], "<i2").reshape(-1, channels)
            pending = pending[end:]
        else:
            yield np.asarray(chunk)


def _scale_to_float(samples: NDArray[np.number]) -> Samples:
    """Return frames x channels with full scale at 1. The scale of integers is told from their type."""
    frames = samples[:, None] if samples.ndim == 1 else samples
    if frames.ndim != 2 or not 1 <= frames.shape[1] <= _MAX_CHANNELS:
        raise InputError(f"samples of shape {samples.shape} are not audio; give frames, or frames x channels")
    if samples.dtype.kind != "f" and samples.dtype not in (np.int16, np.int32):
        raise InputError(f"samples of type {samples.dtype} have no known scale; give int16, int32 or floats")
    full_scale = 1 if samples.dtype.kind == "f" else 2 ** (8 * samples.itemsize - 1)
    return frames.astype(np.float32) / np.float32(full_scale)


def mix_and_resample(blocks: Iterable[Block], rate: int, name: str) -> Iterator[Samples]:
    """Yield mono samples at `rate`. The blocks' own rate may change midway, as in files that were joined."""
    resampler = None
    current_rate = rate
    for frames, own_rate in blocks:
        if own_rate != current_rate:
            _check_rate(own_rate, rate, name)
            if resampler:
                yield _flush(resampler)
            resampler = soxr.ResampleStream(own_rate, rate, 1)
            current_rate = own_rate
        if not np.isfinite(frames).all():
            raise InputError(f"{name}: holds samples that are not numbers; export the audio again")
        mono = _mix_down(frames)
        yield resampler.resample_chunk(mono) if resampler else mono
    if resampler:
        yield _flush(resampler)


def _check_rate(own_rate: int, model_rate: int, name: str) -> None:
    if own_rate not in _USABLE_RATES_HZ:
        raise InputError(f"{name}: {own_rate} Hz is no usable sample rate; export the audio again")
    if own_rate < model_rate:
        log.warning(
            "%s: recorded at %d Hz, below the model's %d; audio at this rate lacks high sounds, which may cost words",
            name,
            own_rate,
            model_rate,
            extra={"topic": f"a rate of {own_rate} Hz"},
        )


def _flush(resampler: soxr.ResampleStream) -> Samples:
    remainder: Samples = resampler.resample_chunk(np.empty(0, np.float32), last=True)
    return remainder


def _mix_down(frames: Samples) -> Samples:
    """Return the channels' mean, or the loudest alone if they cancel, as when one is wired the wrong way round."""
    mono: Samples = frames.mean(axis=1)
    if frames.shape[1] == 1:
        return mono
    channel_energies = np.square(frames, dtype=np.float64).sum(axis=0)
    mono_energy = np.square(mono, dtype=np.float64).sum()
    if mono_energy < channel_energies.max() / _CANCELLING_ENERGY_RATIO:
        return frames[:, channel_energies.argmax()].copy()
    return mono
