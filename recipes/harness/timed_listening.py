"""Plays a recording to `relisten listen` in real time, and notes when each line of output arrives."""

import json
import signal
import subprocess
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from relisten.recipes.harness.timed_commands import RELISTEN, CommandError
from relisten.recipes.harness.virtual_microphone import VirtualMicrophone, running, virtual_microphone

# The listener hears this much silence after the recording, so that it ends its last line by itself.
_TRAILING_SILENCE_S = 2


def listen_to(audio: Path, options: Sequence[str | Path]) -> dict[str, Any]:
    """Return the `warnings` and the final `lines` of a listener that is started with these `options`.

    Each line gains the key `arrived`: the seconds from the start of playback to its arrival.
    """
    with virtual_microphone() as microphone, ThreadPoolExecutor() as pool, _listener(microphone, options) as listener:
        assert listener.stdout
        assert listener.stderr
        _wait_until_listening(listener.stderr)
        output = pool.submit(_read_with_arrival_times, listener.stdout)
        messages = pool.submit(listener.stderr.read)
        started = time.monotonic()
        with microphone.playing(audio) as player:
            player.wait()
        time.sleep(_TRAILING_SILENCE_S)
        listener.send_signal(signal.SIGINT)
        if listener.wait() != 0 or player.returncode != 0:
            raise CommandError(f"listen or paplay stopped: {messages.result().decode()}")
        lines = [json.loads(line) | {"arrived": arrived - started} for arrived, line in output.result()]
        final_lines = [line for line in lines if line["final"] and line["words"]]
        return {"lines": final_lines, "warnings": messages.result().decode().splitlines()}


def seconds_to_first_partial(audio: Path, options: Sequence[str | Path]) -> float:
    """Start `relisten listen` while the recording is already playing, and return the time until its first line."""
    with virtual_microphone() as microphone, microphone.playing(audio) as player, ThreadPoolExecutor() as pool:
        started = time.monotonic()
        with _listener(microphone, options) as listener:
            assert listener.stdout
            # Stop the listener when playback ends, or the read below would wait for ever if it heard nothing.
            playback = pool.submit(player.wait)
            playback.add_done_callback(lambda _: listener.send_signal(signal.SIGINT))
            line = listener.stdout.readline()
            seconds = time.monotonic() - started
            player.kill()
    if not line:
        raise CommandError(f"{audio}: listen heard nothing in it")
    return seconds


def _wait_until_listening(messages: Iterable[bytes]) -> None:
    """Read past what a first run says while it converts or compiles."""
    message = b""
    for message in messages:
        if b"listening to" in message:
            return
    raise CommandError(f"listen stopped: {message.decode().strip()}")


def _listener(
    microphone: VirtualMicrophone, options: Sequence[str | Path]
) -> AbstractContextManager[subprocess.Popen[bytes]]:
    command: list[str | Path] = [*RELISTEN, "listen", *options, "--format", "json"]
    return running(command, microphone.environment, output=subprocess.PIPE)


def _read_with_arrival_times(lines: Iterable[bytes]) -> list[tuple[float, bytes]]:
    return [(time.monotonic(), line) for line in lines]
