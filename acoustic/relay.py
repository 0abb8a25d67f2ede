"""The process that takes in live audio and holds it until the decoder wants it.

PocketSphinx keeps the GIL for up to a second, which would starve a callback or a reading thread beside it. This
imports no numpy, so that it is recording before the model has loaded.
"""

import json
import os
import queue
import signal
import struct
import sys
import threading
from collections.abc import Callable
from enum import IntEnum

from relisten.acoustic.devices import choose, microphones, portaudio
from relisten.acoustic.piped_pcm import piped_format
from relisten.common.errors import InputError

# A message's kind, the length of what follows, the frames lost just before it, and the seconds of audio behind it.
HEADER = struct.Struct("<BIIf")
MOST_SECONDS = 30
_BLOCKS_PER_SECOND = 50
_WAIT_SECONDS = 0.05
_STALLED_SECONDS = 3


class Kind(IntEnum):
    OPENED = 0  # JSON: the name, the rate and the channels
    AUDIO = 1  # whole frames of 16-bit PCM
    OVERFLOW = 2  # the same, after a gap
    ERROR = 3  # the message of an InputError


class _Relay:
    def __init__(self) -> None:
        self._blocks: queue.Queue[tuple[Kind, bytes, int]] = queue.Queue(MOST_SECONDS * _BLOCKS_PER_SECOND)
        self._stopping = False
        self._lost = 0
        self._parent = os.getppid()
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # sound drivers print
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: setattr(self, "_stopping", True))

    def send(self, kind: Kind, content: bytes, lost: int = 0) -> None:
        self._output.write(HEADER.pack(kind, len(content), lost, self._blocks.qsize() / _BLOCKS_PER_SECOND) + content)
        self._output.flush()

    def microphone(self, wanted: int | str | None) -> None:
        device = choose(microphones(), wanted)
        library = portaudio()
        try:
            stream = library.RawInputStream(
                device.rate, device.rate // _BLOCKS_PER_SECOND, device.number, device.channels, "int16", "high",
                callback=lambda data, frames, _, status: self._captured(bytes(data), frames, status.input_overflow),
            )  # fmt: skip
            stream.start()
        except library.PortAudioError as error:
            raise InputError(f"{device.name}: {error}; close what else uses it, or choose another --device") from None
        self.send(Kind.OPENED, json.dumps([device.name, device.rate, device.channels]).encode())
        self._pass_on(lambda idle: idle < _STALLED_SECONDS)
        if self._lost:
            self.send(Kind.OVERFLOW, b"", self._lost)
        if not self._stopping:
            raise InputError(f"{device.name}: has stopped delivering audio; check that it is still connected")

    def _captured(self, block: bytes, frames: int, overflow: bool) -> None:
        if not self._stopping:
            try:
                self._blocks.put_nowait((Kind.OVERFLOW if overflow or self._lost else Kind.AUDIO, block, self._lost))
                self._lost = 0
            except queue.Full:
                self._lost += frames

    def standard_input(self, rate: int, channels: int) -> None:
        """A full queue makes the writer wait, as a file's reader may be far faster than speech."""
        if sys.stdin is None:
            raise InputError("stdin: is closed; pipe audio into it")
        rate, channels, start = piped_format(sys.stdin.buffer, rate, channels)
        self.send(Kind.OPENED, json.dumps(["stdin", rate, channels]).encode())

        def read(block: bytes, frame: int) -> None:
            size = frame * max(rate // _BLOCKS_PER_SECOND, len(block))
            while not self._stopping and (block := block + sys.stdin.buffer.read(size - len(block))):
                self._blocks.put((Kind.AUDIO, block[: len(block) - len(block) % frame], 0))
                block = b""

        reader = threading.Thread(target=read, args=(start, 2 * channels), daemon=True)
        reader.start()
        self._pass_on(lambda _: reader.is_alive())

    def _pass_on(self, more_to_come: Callable[[float], bool]) -> None:
        """The test is given the seconds waited since the last block. Time spent suspended is not among them."""
        idle = 0.0
        while (more_to_come(idle) and not self._stopping and os.getppid() == self._parent) or not self._blocks.empty():
            try:
                self.send(*self._blocks.get(timeout=_WAIT_SECONDS))
                idle = 0.0
            except queue.Empty:
                idle += _WAIT_SECONDS


def _main() -> None:
    relay = _Relay()
    (source, *arguments) = json.loads(sys.argv[1])
    try:
        getattr(relay, source)(*arguments)
    except InputError as error:
        relay.send(Kind.ERROR, str(error).encode(errors="replace"))
    os._exit(0)  # a thread may be stuck in a read, and a lost device can hang PortAudio's clean-up


if __name__ == "__main__":
    _main()
