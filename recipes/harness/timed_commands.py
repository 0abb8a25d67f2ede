"""Time a command in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError, last_error_line

RELISTEN = (sys.executable, "-P", "-m", "relisten")


class CommandError(InputError):
    """The command ended with an error."""


@dataclass(frozen=True)
class Timed:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: bytes


def timed(*command: object, stdin: Path | None = None) -> Timed:
    """On Linux the peak is never below this process's own, so keep this one small."""
    with (
        tempfile.TemporaryFile() as out,
        tempfile.TemporaryFile() as err,
        Path(stdin or os.devnull).open("rb") as source,
    ):
        started = time.perf_counter()
        with subprocess.Popen(list(map(str, command)), stdin=source, stdout=out, stderr=err) as child:
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        out.seek(0)
        err.seek(0)
        if status:
            cause = last_error_line(err.read())
            raise CommandError(f"{Path(str(command[0])).name} stopped: {cause}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Timed(seconds, usage.ru_utime + usage.ru_stime, peak, out.read())
