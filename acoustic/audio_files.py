"""Decodes audio and video files, with libsndfile for the plain formats and FFmpeg for all others."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.common.progress import log

if TYPE_CHECKING:
    from av.audio.stream import AudioStream
    from av.container import InputContainer

# libsndfile gets only what it knows well: its MP3 probe prints to stderr, and it stops early in a chained Ogg.
_SNDFILE_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"FORM", b"NIST", b".snd", b"caff")
# libsndfile reports at least this many frames when the header gives no length.
_UNKNOWN_LENGTH_FRAMES = 2**62
# A WAV file may differ this much from the size in its header, for a tag after the audio.
_WAV_SLACK_BYTES = 512
_BLOCK_FRAMES = 1 << 16
# Earlier versions of PyAV refuse a file whose tags are not UTF-8, unless given an option that this one dropped.
_FIRST_PYAV_WITHOUT_METADATA_ERRORS = 19


class Block(NamedTuple):
    """A stretch of decoded audio: `frames` x channels with full scale at 1, and their `rate` in Hz."""

    frames: NDArray[np.float32]
    rate: int


def decode_file(file: BinaryIO, path: Path) -> Iterator[Block]:
    """Yield the audio of `file`, which was opened from `path`. The format is told from the content."""
    if not file.seekable():
        raise InputError(f"{path}: is a pipe; save the audio to a file first")
    header = file.read(8)
    if not header:
        raise InputError(f"{path}: the file is empty; record or copy it again")
    file.seek(0)

    sound = None
    if header.startswith(_SNDFILE_SIGNATURES):
        with suppress(soundfile.SoundFileError):
            sound = soundfile.SoundFile(file)
    # A recorder that was interrupted, or wrote to a pipe, leaves no length in the header. FFmpeg reads to the end.
    lacks_length = sound is not None and not 0 < sound.frames < _UNKNOWN_LENGTH_FRAMES
    if header.startswith(b"RIFF") and not lacks_length:
        _check_wav_size(header, path)

    if sound is None or lacks_length:
        yield from _decode_with_ffmpeg(file, path)
    else:
        yield from _decode_with_libsndfile(sound, path)


def stated_seconds(path: Path) -> float | None:
    """Return the duration in the file's header, if there is one. It is good enough to show progress by."""
    import av

    with suppress(av.FFmpegError, OSError), path.open("rb") as file, _open_container(file) as container:
        return container.duration / av.time_base if container.duration else None
    return None


def _check_wav_size(header: bytes, path: Path) -> None:
    declared_bytes = 8 + int.from_bytes(header[4:], "little")
    if abs(declared_bytes - path.stat().st_size) > _WAV_SLACK_BYTES:
        log.warning("%s: its header gives another length than it has; the end may be missing", path)


def _decode_with_libsndfile(sound: soundfile.SoundFile, path: Path) -> Iterator[Block]:
    with sound:
        try:
            while True:
                frames = sound.read(_BLOCK_FRAMES, "float32", always_2d=True)
                if not len(frames):
                    break
                yield Block(frames, sound.samplerate)
        except soundfile.SoundFileError:
            raise InputError(f"{path}: the audio is cut short or damaged; copy or export it again") from None


def _decode_with_ffmpeg(file: BinaryIO, path: Path) -> Iterator[Block]:
    """Damaged packets are skipped with a warning, unless they are most of the file."""
    import av

    file.seek(0)
    not_audio = InputError(f"{path}: not audio, or damaged; give a recording such as WAV, FLAC, MP3 or M4A")
    decoded_frames = 0
    damaged_packets = 0
    try:
        with _open_container(file) as container:
            track = _default_track(container, path)
            for packet in container.demux(track):
                try:
                    frames = track.decode(packet)
                except av.InvalidDataError:
                    damaged_packets += 1
                    continue
                decoded_frames += len(frames)
                for frame in frames:
                    for planar in av.AudioResampler("fltp").resample(frame):
                        yield Block(np.asarray(planar.to_ndarray().T, np.float32), planar.sample_rate)
    except av.FFmpegError:
        raise not_audio from None
    if damaged_packets > decoded_frames:
        raise not_audio
    if damaged_packets:
        log.warning(
            "%s: skipped %d damaged packet(s); words may be missing, and later times early", path, damaged_packets
        )


def _default_track(container: "InputContainer", path: Path) -> "AudioStream":
    """Return the audio track that is marked as the default, or else the first."""
    import av

    tracks = container.streams.audio
    if not tracks:
        raise InputError(f"{path}: has no audio track; give a recording such as WAV, FLAC, MP3 or M4A")
    chosen = next((track for track in tracks if av.stream.Disposition.default in track.disposition), tracks[0])
    if len(tracks) > 1:
        log.warning("%s: only track %d of its %d audio tracks is heard", path, tracks.index(chosen) + 1, len(tracks))
    return chosen


def _open_container(file: BinaryIO) -> "InputContainer":
    import av

    # A playlist could name other files or URLs; with no protocol allowed, only this file is read.
    options: dict[str, Any] = {"container_options": {"protocol_whitelist": "none"}}
    if int(av.__version__.partition(".")[0]) < _FIRST_PYAV_WITHOUT_METADATA_ERRORS:
        options["metadata_errors"] = "replace"
    container: InputContainer = av.open(file, "r", **options)
    return container
