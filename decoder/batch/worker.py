"""The parent's handle on a worker process. `serving.py` is the other end, and describes the messages."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO

from relisten.common.errors import last_error_line
from relisten.decoder.batch.tasks import DeadWorkerError, Job, OnLog, OnProgress, SetupError, Task
from relisten.decoder.output.transcript import Transcript

# Not multiprocessing: its pools lose all their work to one death, and it imports the user's script again.
_COMMAND = (sys.executable, "-P", "-m", "relisten.decoder.batch.serving")


class Worker:
    """A `Transcriber` in a process of its own, which starts at the first task and is replaced if it dies.

    One thread may use it, and any may `close` it.
    """

    def __init__(self, job: Job, on_log: OnLog) -> None:
        self._job = job
        self._on_log = on_log
        self._process: subprocess.Popen[bytes] | None = None
        self._scratch = tempfile.TemporaryDirectory(prefix="relisten-", ignore_cleanup_errors=True)
        self._stderr_file = Path(self._scratch.name, "stderr")
        self._closed = False
        self._lock = threading.Lock()

    def transcribe(self, task: Task, on_progress: OnProgress) -> Transcript:
        """Have the process transcribe a file. Raises its `InputError`, or `DeadWorkerError` if it dies."""
        requests = [task] if self._process else [self._job, task]
        process = self._process or self._start()
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(b"".join(map(pickle.dumps, requests)))
            process.stdin.flush()
            return self._await_transcript(process.stdout, on_progress)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            cause = self._cause_of_death(process.wait())
            self._release_process()
            raise DeadWorkerError(f"{task.file}: its worker died ({cause}); run again to retry") from None

    def close(self) -> None:
        """Kill the process, and remove its temporary files."""
        with self._lock:
            self._closed = True
            process = self._process
            if process:
                process.kill()
                process.wait()
        self._release_process()
        self._scratch.cleanup()

    def _await_transcript(self, answers: IO[bytes], on_progress: OnProgress) -> Transcript:
        while True:
            kind, *content = pickle.load(answers)
            if kind == "log":
                self._on_log(*content)
            elif kind == "progress":
                on_progress(*content)
            elif kind == "failed":
                raise content[0]
            else:
                transcript: Transcript = content[0]
                return transcript

    def _start(self) -> subprocess.Popen[bytes]:
        # A killed process cannot tidy up, so its temporary files go where we can.
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "TMPDIR": self._scratch.name}
        with self._lock:
            if self._closed:
                raise SetupError("the run was stopped")
            with self._stderr_file.open("wb") as stderr:
                self._process = subprocess.Popen(
                    [*_COMMAND, self._scratch.name],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=stderr,
                    env=environment,
                )
            return self._process

    def _release_process(self) -> None:
        """Close the pipes of a process that has ended, so that the next task starts a new one."""
        process = self._process
        self._process = None
        if process:
            with suppress(BrokenPipeError), process:
                pass

    def _cause_of_death(self, status: int) -> str:
        if status < 0 or self._closed:
            return f"signal {-status}"
        return last_error_line(self._stderr_file.read_bytes(), f"status {status}")
