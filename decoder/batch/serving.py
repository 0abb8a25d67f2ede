"""The program that runs in a `Worker`'s process. Its argument is its scratch folder.

It reads pickles from stdin: a `Job`, and then any number of `Task`s. It answers each task with pickled tuples: any
number of ("log", level, text, topic) and ("progress", file, done, total), then ("done", transcript) or
("failed", error).
"""

import logging
import os
import pickle
import shutil
import signal
import sys
from contextlib import suppress
from functools import partial

from relisten.common.errors import InputError
from relisten.common.progress import log, topic_of
from relisten.decoder.batch.transcribing import InProcessTranscriber

_STDOUT = 1
_STDERR = 2


def _serve() -> None:
    """Answer tasks until the run is over, which a closed pipe at either end shows."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    # What a C library prints must not get among the pickles.
    answers = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(_STDERR, _STDOUT)

    def send(*message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    class SendToParent(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send("log", record.levelno, record.getMessage(), topic_of(record))

    log.addHandler(SendToParent())
    log.setLevel(logging.INFO)
    transcriber = InProcessTranscriber(pickle.load(sys.stdin.buffer))
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        task = pickle.load(sys.stdin.buffer)
        try:
            send("done", transcriber.transcribe(task, partial(send, "progress")))
        except InputError as error:
            send("failed", error)


if __name__ == "__main__":
    with suppress(BrokenPipeError):
        _serve()
    shutil.rmtree(sys.argv[1], ignore_errors=True)  # the run has died, or it would have killed us and done this
