"""A virtual microphone that hears whatever is played to it, for measuring and testing live recognition.

It is a private PulseAudio server whose only source is the monitor of a null sink.
"""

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

_START_TIMEOUT_S = 20
_POLL_INTERVAL_S = 0.02


@dataclass(frozen=True)
class VirtualMicrophone:
    """A running PulseAudio `server`, which is the default input of any program started in `environment`."""

    environment: dict[str, str]
    server: subprocess.Popen[bytes]

    @contextmanager
    def playing(self, audio: Path) -> Iterator[subprocess.Popen[bytes]]:
        """Play a file into the microphone until it or the `with` block ends. Yields the player's process."""
        with running(["paplay", "--latency-msec=100", audio.absolute()], self.environment) as player:
            yield player


def check_pulseaudio() -> None:
    """Raise an `InputError` that says what to install, unless PulseAudio is there."""
    if not (shutil.which("pulseaudio") and shutil.which("paplay")):
        raise InputError("this needs PulseAudio; run `apt install pulseaudio libasound2-plugins libportaudio2`")


@contextmanager
def virtual_microphone() -> Iterator[VirtualMicrophone]:
    """Run a virtual microphone for the length of a `with` block. The user's own sound server is left alone."""
    check_pulseaudio()
    with tempfile.TemporaryDirectory(prefix="relisten-") as home:
        socket = Path(home, "socket")
        private_folders = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"), home)
        environment = os.environ | {"PULSE_SERVER": f"unix:{socket}"}
        command = [
            "pulseaudio",
            "-n",  # no default configuration
            "--daemonize=no",
            "--exit-idle-time=-1",
            "--use-pid-file=no",
            "--load=module-null-sink rate=44100 channels=2 norewinds=1",
            f"--load=module-native-protocol-unix socket={socket} auth-anonymous=1",
        ]
        with running(command, environment | private_folders) as server:
            deadline = time.monotonic() + _START_TIMEOUT_S
            while not socket.exists():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise InputError("PulseAudio does not start; run `pulseaudio -v` to see why")
                time.sleep(_POLL_INTERVAL_S)
            yield VirtualMicrophone(environment, server)


@contextmanager
def running(
    command: Sequence[str | Path], environment: dict[str, str], output: int = subprocess.DEVNULL
) -> Iterator[subprocess.Popen[bytes]]:
    """Start a process and kill it when the `with` block ends. `output` is where its stdout and stderr go."""
    with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output) as process:
        try:
            yield process
        finally:
            process.kill()
