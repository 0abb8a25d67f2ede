"""The process that records live audio, buffers it, and writes it to its stdout for `capture.py` to read.

PocketSphinx keeps the GIL for up to a second, which would starve a callback or a reading thread beside it. This module
imports no numpy, so that it is recording before the model has loaded.
"""

import json
import math
import os
import queue
import signal
import struct
import sys
import threading
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from relisten.acoustic.devices import choose_device, import_sounddevice, microphones
from relisten.acoustic.piped_pcm import read_pcm_format
from relisten.common.errors import InputError

# The sources. The process's one argument is a JSON list of a source and its settings.
MICROPHONE = "microphone"
STDIN = "stdin"

# A message's kind, the bytes of content that follow, the frames lost just before it, and the seconds queued behind it.
MESSAGE_HEADER = struct.Struct("<BIIf")

# How much audio is held for a reader that has fallen behind, unless it asks for another length.
BUFFER_S = 30

_BLOCKS_PER_SECOND = 50
_POLL_INTERVAL_S = 0.05
# A microphone that delivers nothing for this long has been disconnected.
_STALL_S = 3


class MessageKind(IntEnum):
    """What a message's content is."""

    OPENED = 0  # JSON: the source's name, rate and channels
    AUDIO = 1  # whole frames of 16-bit PCM
    OVERFLOW = 2  # the same, after a gap
    ERROR = 3  # the message of an InputError


class _Relay:
    """A queue of audio blocks, which a recording thread fills and the main thread sends to the parent process."""

    def __init__(self) -> None:
        self._blocks: queue.Queue[tuple[MessageKind, bytes, int]] = queue.Queue(BUFFER_S * _BLOCKS_PER_SECOND)
        self._stopping = False
        self._lost_frames = 0
        self._parent_pid = os.getppid()
        # Sound drivers print, so the messages get a copy of stdout, and stdout itself goes to stderr.
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        signal.signal(signal.SIGINT, self._stop)
        signal.signal(signal.SIGTERM, self._stop)

    def send(self, kind: MessageKind, content: bytes, lost_frames: int = 0) -> None:
        """Write one message, and wait if the parent is not reading."""
        backlog_s = self._blocks.qsize() / _BLOCKS_PER_SECOND
        self._output.write(MESSAGE_HEADER.pack(kind, len(content), lost_frames, backlog_s) + content)
        self._output.flush()

    def relay_microphone(self, wanted: int | str | None, buffer_s: float) -> None:
        """Send a microphone's audio until stopped. When the queue holds `buffer_s`, new audio is lost."""
        self._blocks = queue.Queue(math.ceil(buffer_s * _BLOCKS_PER_SECOND))
        device = choose_device(microphones(), wanted)
        sounddevice = import_sounddevice()
        block_frames = device.rate // _BLOCKS_PER_SECOND
        sample_type = "int16"
        latency = "high"
        try:
            stream = sounddevice.RawInputStream(
                device.rate, block_frames, device.number, device.channels, sample_type, latency, callback=self._on_audio
            )
            stream.start()
        except sounddevice.PortAudioError as error:
            raise InputError(f"{device.name}: {error}; close what else uses it, or choose another --device") from None
        self._send_format(device.name, device.rate, device.channels)
        self._send_blocks(is_source_alive=lambda idle_s: idle_s < _STALL_S)
        if self._lost_frames:
            self.send(MessageKind.OVERFLOW, b"", self._lost_frames)
        if not self._stopping:
            raise InputError(f"{device.name}: has stopped delivering audio; check that it is still connected")

    def relay_stdin(self, rate: int, channels: int) -> None:
        """Send the audio on stdin. A full queue makes the writer wait, as a file comes far faster than speech."""
        if sys.stdin is None:
            raise InputError("stdin: is closed; pipe audio into it")
        rate, channels, first_audio = read_pcm_format(sys.stdin.buffer, rate, channels)
        self._send_format("stdin", rate, channels)
        reader = threading.Thread(target=self._queue_stdin, args=(first_audio, rate, channels), daemon=True)
        reader.start()
        self._send_blocks(is_source_alive=lambda _: reader.is_alive())

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def _send_format(self, name: str, rate: int, channels: int) -> None:
        self.send(MessageKind.OPENED, json.dumps([name, rate, channels]).encode())

    def _on_audio(self, data: Any, frame_count: int, _time: object, status: Any) -> None:
        """PortAudio's callback, which must never wait."""
        if self._stopping:
            return
        kind = MessageKind.OVERFLOW if status.input_overflow or self._lost_frames else MessageKind.AUDIO
        try:
            self._blocks.put_nowait((kind, bytes(data), self._lost_frames))
            self._lost_frames = 0
        except queue.Full:
            self._lost_frames += frame_count

    def _queue_stdin(self, first_audio: bytes, rate: int, channels: int) -> None:
        bytes_per_frame = 2 * channels
        block_bytes = bytes_per_frame * max(rate // _BLOCKS_PER_SECOND, len(first_audio))
        block = first_audio
        while not self._stopping:
            block += sys.stdin.buffer.read(block_bytes - len(block))
            if not block:
                return
            whole_frames = block[: len(block) - len(block) % bytes_per_frame]
            self._blocks.put((MessageKind.AUDIO, whole_frames, 0))
            block = b""

    def _send_blocks(self, is_source_alive: Callable[[float], bool]) -> None:
        """Send blocks until the source ends, a signal comes or the parent dies, and then those still queued.

        `is_source_alive` is given the seconds waited since the last block. Time spent suspended is not among them.
        """
        idle_s = 0.0
        while True:
            more_to_come = is_source_alive(idle_s) and not self._stopping and os.getppid() == self._parent_pid
            if not more_to_come and self._blocks.empty():
                return
            try:
                self.send(*self._blocks.get(timeout=_POLL_INTERVAL_S))
                idle_s = 0.0
            except queue.Empty:
                idle_s += _POLL_INTERVAL_S


def _main() -> None:
    relay = _Relay()
    source, *settings = json.loads(sys.argv[1])
    try:
        if source == MICROPHONE:
            relay.relay_microphone(*settings)
        else:
            relay.relay_stdin(*settings)
    except InputError as error:
        relay.send(MessageKind.ERROR, str(error).encode(errors="replace"))
    os._exit(0)  # a thread may be stuck in a read, and a lost device can hang PortAudio's clean-up


if __name__ == "__main__":
    _main()
