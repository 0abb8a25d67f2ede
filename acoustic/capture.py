"""Live audio from a microphone or stdin. A separate process records it: see `relay.py`."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic import relay
from relisten.acoustic.relay import MESSAGE_HEADER, MessageKind
from relisten.common.errors import InputError
from relisten.common.progress import log

_WARN_OF_BACKLOG_S = 10
_WARN_OF_SILENCE_S = 10
_OVERFLOW_WARNING_INTERVAL_S = 10


class _Message(NamedTuple):
    """One message from the relay process. `relay.MESSAGE_HEADER` explains the fields."""

    kind: MessageKind
    content: bytes
    lost_frames: int
    backlog_s: float


class Capture:
    """A live audio source, which yields int16 arrays of frames x `channels` at `rate`.

    It records from the moment that it is made. Close it after use.
    """

    def __init__(self, source: str, *arguments: object, stdin: int | None) -> None:
        command = [sys.executable, "-P", "-m", relay.__name__, json.dumps([source, *arguments])]
        self._relay = subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._stopped = False
        try:
            opening = next(self._read_messages())
        except BaseException:
            self.close()
            raise
        name, rate, channels = json.loads(opening.content)
        self.name: str = name
        self.rate: int = rate
        self.channels: int = channels

    def __iter__(self) -> Iterator[NDArray[np.int16]]:
        for message in self._read_messages():
            yield self._frames_of(message)

    def stop(self) -> None:
        """End the iteration after what has been recorded so far. Any thread or signal handler may call it."""
        self._stopped = True
        self._relay.terminate()

    def close(self) -> None:
        """Release the source at once, and drop any audio that has not been read."""
        with self._relay:
            self._relay.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _frames_of(self, message: _Message) -> NDArray[np.int16]:
        return np.frombuffer(message.content, np.int16).reshape(-1, self.channels)

    def _read_messages(self) -> Iterator[_Message]:
        """Yield the relay's messages until it ends. An error that it reports is raised here."""
        pipe = self._relay.stdout
        assert pipe
        while True:
            header = pipe.read(MESSAGE_HEADER.size)
            if len(header) < MESSAGE_HEADER.size:
                break
            kind, size, lost_frames, backlog_s = MESSAGE_HEADER.unpack(header)
            content = pipe.read(size)
            if len(content) < size:
                break
            if kind == MessageKind.ERROR:
                raise InputError(content.decode())
            yield _Message(kind, content, lost_frames, backlog_s)
        if self._relay.wait() and not self._stopped:
            raise InputError("the process that records has died; start again")


class StandardInput(Capture):
    """16-bit PCM on stdin. A WAV header overrules the `rate` and `channels` given."""

    def __init__(self, rate: int, channels: int) -> None:
        super().__init__(relay.STDIN, rate, channels, stdin=None)


class Microphone(Capture):
    """A microphone, chosen by its number or a part of its name, or the default one.

    Up to `buffer_s` seconds are held for a reader that falls behind. `overflows` counts the gaps in the audio. Where
    a gap's length is known, silence fills it, so that times stay true.
    """

    def __init__(self, device: int | str | None = None, *, buffer_s: float = relay.BUFFER_S) -> None:
        if not 0 < buffer_s < math.inf:
            raise InputError(f"{buffer_s} seconds is no length for a microphone's buffer; give more than 0")
        super().__init__(relay.MICROPHONE, device, buffer_s, stdin=subprocess.DEVNULL)
        self.overflows = 0
        self._last_warning_time = -math.inf

    def __iter__(self) -> Iterator[NDArray[np.int16]]:
        elapsed_frames = 0
        may_be_muted = True
        for message in self._read_messages():
            self._report_falling_behind(message, elapsed_frames / self.rate)
            yield from self._silence(message.lost_frames)
            frames = self._frames_of(message)
            elapsed_frames += message.lost_frames + len(frames)
            may_be_muted = may_be_muted and not frames.any()
            if may_be_muted and elapsed_frames > _WARN_OF_SILENCE_S * self.rate:
                may_be_muted = False
                log.warning("%s: gives only silence; unmute it, allow access to it, or choose another", self.name)
            yield frames

    def _report_falling_behind(self, message: _Message, elapsed_s: float) -> None:
        """Count an overflow, and warn of overflows now and then. A backlog gets one warning, if none came before."""
        now = time.monotonic()
        if message.kind == MessageKind.OVERFLOW:
            self.overflows += 1
            if self.overflows == 1 or now > self._last_warning_time + _OVERFLOW_WARNING_INTERVAL_S:
                self._last_warning_time = now
                log.warning("overflow: audio was lost after %.1f s, as the machine fell behind", elapsed_s)
        elif message.backlog_s > _WARN_OF_BACKLOG_S and self._last_warning_time == -math.inf:
            self._last_warning_time = now
            log.warning("recognition is %.0f s behind; if that lasts, use --preset fast", message.backlog_s)

    def _silence(self, frame_count: int) -> Iterator[NDArray[np.int16]]:
        """Yield so many frames of silence, at most a second at a time."""
        for start in range(0, frame_count, self.rate):
            yield np.zeros((min(frame_count - start, self.rate), self.channels), np.int16)
