"""The program that a `Worker` runs. Its argument is its scratch folder."""

import logging
import os
import pickle
import shutil
import signal
import sys
from contextlib import suppress

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.decoder.batch.transcribing import InProcess


def _serve() -> None:
    """A job and then tasks come in. A closed pipe at either end means that the run is over."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(*message: object) -> None:
        output.write(pickle.dumps(message))
        output.flush()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send("log", record.levelno, record.getMessage())

    log.addHandler(Forward())
    log.setLevel(logging.INFO)
    transcriber = InProcess(pickle.load(sys.stdin.buffer))
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            send("done", transcriber.transcribe(pickle.load(sys.stdin.buffer), lambda *at: send("progress", *at)))
        except InputError as error:
            send("failed", error)


if __name__ == "__main__":
    with suppress(BrokenPipeError):
        _serve()
    shutil.rmtree(sys.argv[1], ignore_errors=True)  # the run has died, or it would have killed us and done this
