"""A microphone that hears what is played to it: a private PulseAudio server whose only source monitors a null sink."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError

_START_SECONDS = 20


@dataclass(frozen=True)
class VirtualMicrophone:
    """It is the default input of any program that runs in this `environment`."""

    environment: dict[str, str]
    server: subprocess.Popen[bytes]

    @contextmanager
    def playing(self, audio: Path) -> Iterator[subprocess.Popen[bytes]]:
        with running(["paplay", "--latency-msec=100", audio.absolute()], self.environment) as player:
            yield player


def check_pulseaudio() -> None:
    if not (shutil.which("pulseaudio") and shutil.which("paplay")):
        raise InputError("this needs PulseAudio; run `apt install pulseaudio libasound2-plugins libportaudio2`")


@contextmanager
def virtual_microphone() -> Iterator[VirtualMicrophone]:
    check_pulseaudio()
    with tempfile.TemporaryDirectory(prefix="relisten-") as home:
        socket = Path(home, "socket")
        private = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"), home)
        environment = os.environ | {"PULSE_SERVER": f"unix:{socket}"}
        command = [
            "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
            "--load=module-null-sink rate=44100 channels=2 norewinds=1",
            f"--load=module-native-protocol-unix socket={socket} auth-anonymous=1",
        ]  # fmt: skip
        with running(command, environment | private) as server:
            deadline = time.monotonic() + _START_SECONDS
            while not socket.exists():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise InputError("PulseAudio does not start; run `pulseaudio -v` to see why")
                time.sleep(0.02)
            yield VirtualMicrophone(environment, server)


@contextmanager
def running(
    command: Sequence[str | Path], environment: dict[str, str], output: int = subprocess.DEVNULL
) -> Iterator[subprocess.Popen[bytes]]:
    """A process that does not outlive the block."""
    with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output) as process:
        try:
            yield process
        finally:
            process.kill()
