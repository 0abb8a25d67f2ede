"""Measures the time and peak memory of a command that runs in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError, last_error_line

# Starts a module under this Python. -P keeps the current folder off its import path.
PYTHON_MODULE = (sys.executable, "-P", "-m")
RELISTEN = (*PYTHON_MODULE, "relisten")

_BYTES_PER_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


class CommandError(InputError):
    """A command that a recipe ran ended with an error."""


@dataclass(frozen=True)
class TimedRun:
    """What a finished command cost, and what it printed."""

    seconds: float  # wall-clock time
    cpu_seconds: float  # user and system time
    peak_bytes: int  # the largest resident set size
    output: bytes  # its stdout

    def cost(self) -> dict[str, float]:
        """Return the times and the memory, as `results.json` holds them."""
        return {"seconds": self.seconds, "cpu_seconds": self.cpu_seconds, "peak_bytes": self.peak_bytes}


def run_timed(*command: object, stdin: Path | None = None) -> TimedRun:
    """Run a command to its end and measure it, or raise `CommandError` if it fails.

    On Linux a child's peak memory is never below its parent's, so the caller should keep its own process small.
    """
    arguments = [str(argument) for argument in command]
    with (
        tempfile.TemporaryFile() as stdout,
        tempfile.TemporaryFile() as stderr,
        Path(stdin or os.devnull).open("rb") as source,
    ):
        started = time.perf_counter()
        with subprocess.Popen(arguments, stdin=source, stdout=stdout, stderr=stderr) as child:
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        stdout.seek(0)
        stderr.seek(0)
        if status != 0:
            raise CommandError(f"{Path(arguments[0]).name} stopped: {last_error_line(stderr.read())}")
        return TimedRun(
            seconds=seconds,
            cpu_seconds=usage.ru_utime + usage.ru_stime,
            peak_bytes=usage.ru_maxrss * _BYTES_PER_MAXRSS_UNIT,
            output=stdout.read(),
        )
