"""A process that transcribes one file at a time, and is replaced if it dies."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from relisten.common.errors import last_error_line
from relisten.decoder.batch.tasks import DeadWorkerError, Job, Progress, SetupError, Task
from relisten.decoder.output.transcript import Transcript

# Not multiprocessing: its pools lose all their work to one death, and it imports the user's script again.
_COMMAND = (sys.executable, "-P", "-m", "relisten.decoder.batch.serving")


class Worker:
    """`tell` gets the level and text of each message. One thread may use it, and any may `close` it."""

    def __init__(self, job: Job, tell: Callable[[int, str], None]) -> None:
        self._job = job
        self._tell = tell
        self._process: subprocess.Popen[bytes] | None = None
        self._scratch = tempfile.TemporaryDirectory(prefix="relisten-", ignore_cleanup_errors=True)
        self._errors = Path(self._scratch.name, "stderr")
        self._closed = False
        self._lock = threading.Lock()

    def transcribe(self, task: Task, progress: Progress) -> Transcript:
        requests = [task] if self._process else [self._job, task]
        process = self._process or self._start()
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(b"".join(map(pickle.dumps, requests)))
            process.stdin.flush()
            while (message := pickle.load(process.stdout))[0] in ("log", "progress"):
                (self._tell if message[0] == "log" else progress)(*message[1:])
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            cause = self._cause(process.wait())
            self._end()
            raise DeadWorkerError(f"{task.file}: its worker died ({cause}); run again to retry") from None
        if message[0] == "failed":
            raise message[1]
        transcript: Transcript = message[1]
        return transcript

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if process := self._process:
                process.kill()
                process.wait()
        self._end()
        self._scratch.cleanup()

    def _start(self) -> subprocess.Popen[bytes]:
        # A killed process cannot tidy up, so its temporary files go where we can.
        settings = {"OPENBLAS_NUM_THREADS": "1", "TMPDIR": self._scratch.name}
        with self._lock:
            if self._closed:
                raise SetupError("the run was stopped")
            with self._errors.open("wb") as errors:
                self._process = subprocess.Popen(
                    [*_COMMAND, self._scratch.name],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    env=os.environ | settings,
                )
            return self._process

    def _end(self) -> None:
        process = self._process
        self._process = None
        if process:
            with suppress(BrokenPipeError), process:
                pass

    def _cause(self, status: int) -> str:
        if status < 0 or self._closed:
            return f"signal {-status}"
        return last_error_line(self._errors.read_bytes(), f"status {status}")
