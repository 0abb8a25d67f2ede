"""Play a recording to `relisten listen` in real time, and note when each line comes."""

import json
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from relisten.recipes.harness.timed_commands import RELISTEN, CommandError
from relisten.recipes.streaming.virtual_microphone import VirtualMicrophone, running, virtual_microphone

_SECONDS_AFTER = 2


def listen_to(audio: Path, model: Path) -> dict[str, Any]:
    """The `warnings`, and the final `lines`, each with the time at which it `arrived` after the player was started."""
    with virtual_microphone() as microphone, ThreadPoolExecutor() as pool, _listening(microphone, model) as listener:
        assert listener.stdout
        assert listener.stderr
        first = listener.stderr.readline().decode()
        output = listener.stdout
        if "listening" not in first:
            raise CommandError(f"listen stopped: {first}")
        stamped = pool.submit(lambda: [(time.monotonic(), line) for line in output])
        messages = pool.submit(listener.stderr.read)
        started = time.monotonic()
        with microphone.playing(audio) as player:
            player.wait()
        time.sleep(_SECONDS_AFTER)
        listener.send_signal(signal.SIGINT)
        if listener.wait() or player.returncode:
            raise CommandError(f"listen or paplay stopped: {messages.result().decode()}")
        lines = [json.loads(line) | {"arrived": at - started} for at, line in stamped.result()]
        finals = [line for line in lines if line["final"] and line["words"]]
        return {"lines": finals, "warnings": messages.result().decode().splitlines()}


def seconds_to_first_partial(audio: Path, model: Path) -> float:
    """From the start of the command, while someone is already speaking."""
    with virtual_microphone() as microphone, microphone.playing(audio) as player, ThreadPoolExecutor() as pool:
        started = time.monotonic()
        with _listening(microphone, model) as listener:
            assert listener.stdout
            pool.submit(player.wait).add_done_callback(lambda _: listener.send_signal(signal.SIGINT))
            line = listener.stdout.readline()
            seconds = time.monotonic() - started
            player.kill()
    if not line:
        raise CommandError(f"{audio}: listen heard nothing in it")
    return seconds


def _listening(microphone: VirtualMicrophone, model: Path) -> AbstractContextManager[subprocess.Popen[bytes]]:
    return running([*RELISTEN, "listen", "--model", model, "--format", "json"], microphone.environment, subprocess.PIPE)
