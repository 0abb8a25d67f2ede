"""Live audio, from a microphone or stdin, by way of the relay process."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic import relay
from relisten.acoustic.relay import HEADER, Kind
from relisten.common.errors import InputError
from relisten.common.progress import log

_LATE_SECONDS = 10
_MUTE_SECONDS = 10
_SECONDS_BETWEEN_WARNINGS = 10


class Capture:
    """Records from the moment it is made, and yields arrays of frames x `channels` at `rate`. Close it after use."""

    def __init__(self, *source: object, stdin: int | None) -> None:
        command = [sys.executable, "-P", "-m", relay.__name__, json.dumps(source)]
        self._relay = subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._stopped = False
        try:
            opened = next(self._messages())[1]
        except BaseException:
            self.close()
            raise
        name, rate, channels = json.loads(opened)
        self.name: str = name
        self.rate: int = rate
        self.channels: int = channels

    def __iter__(self) -> Iterator[NDArray[np.int16]]:
        for _, content, _, _ in self._messages():
            yield self._frames(content)

    def stop(self) -> None:
        """End the iteration after what has been recorded so far. Any thread or signal handler may call it."""
        self._stopped = True
        self._relay.terminate()

    def close(self) -> None:
        with self._relay:
            self._relay.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _frames(self, content: bytes) -> NDArray[np.int16]:
        return np.frombuffer(content, np.int16).reshape(-1, self.channels)

    def _messages(self) -> Iterator[tuple[Kind, bytes, int, float]]:
        assert self._relay.stdout
        while len(header := self._relay.stdout.read(HEADER.size)) == HEADER.size:
            kind, size, lost, backlog = HEADER.unpack(header)
            if len(content := self._relay.stdout.read(size)) < size:
                break
            if kind == Kind.ERROR:
                raise InputError(content.decode())
            yield kind, content, lost, backlog
        if self._relay.wait() and not self._stopped:
            raise InputError("the process that records has died; start again")


class StandardInput(Capture):
    def __init__(self, rate: int, channels: int) -> None:
        super().__init__("standard_input", rate, channels, stdin=None)


class Microphone(Capture):
    """A device by its number or a part of its name, or the default one.

    `overflows` counts the gaps in the audio. Where a gap's length is known, silence fills it, so that times stay true.
    """

    def __init__(self, device: int | str | None = None) -> None:
        super().__init__("microphone", device, stdin=subprocess.DEVNULL)
        self.overflows = 0

    def __iter__(self) -> Iterator[NDArray[np.int16]]:
        warned = -math.inf
        heard = 0
        mute = True
        for kind, content, lost, backlog in self._messages():
            self.overflows += (overflow := kind == Kind.OVERFLOW)
            if overflow and (self.overflows == 1 or time.monotonic() > warned + _SECONDS_BETWEEN_WARNINGS):
                warned = time.monotonic()
                log.warning("overflow: audio was lost after %.1f s, as the machine fell behind", heard / self.rate)
            elif backlog > _LATE_SECONDS and warned == -math.inf:
                warned = time.monotonic()
                log.warning("recognition is %.0f s behind; if that lasts, use --preset fast", backlog)
            for start in range(0, lost, self.rate):
                yield np.zeros((min(lost - start, self.rate), self.channels), np.int16)
            frames = self._frames(content)
            heard = heard + lost + len(frames)
            mute = mute and not frames.any()
            if mute and heard > _MUTE_SECONDS * self.rate:
                mute = False
                log.warning("%s: gives only silence; unmute it, allow access to it, or choose another", self.name)
            yield frames
