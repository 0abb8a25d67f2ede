"""Take the files of one recording through a transcriber, leaving out what their journals show to be done."""

import hashlib
import json
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.common.streams import digest_of
from relisten.decoder.batch.journal import Journal
from relisten.decoder.batch.tasks import DeadWorkerError, Job, Progress, Result, Series, SetupError, Task, Transcriber
from relisten.decoder.output.joining import join_segments


def run_series(job: Job, series: Series, transcriber: Transcriber, progress: Progress) -> Iterator[Result]:
    """Unless all files are done, the transcriber gets the finished ones too, to learn the voice from."""
    key_of = cache(_key)  # it reads the whole file
    if done := _all_done(job, series, key_of):
        yield from done
        return
    key = job.key
    follows = False
    for index, file in series:
        try:
            _refuse_pipe(file)
            key = key_of(key, file) if job.journals else ""
            task = Task(file, follows, _journal(job, key))
            follows = True
            yield Result(index, transcriber.transcribe(task, progress), key=key)
        except SetupError:
            raise
        except InputError as error:
            if isinstance(error, DeadWorkerError):
                key = job.key
                follows = False
            yield Result(index, error=str(error))


def _all_done(job: Job, series: Series, key_of: Callable[[str, Path], str]) -> list[Result]:
    results = []
    key = job.key
    for index, file in series if job.journals and not job.lattices else ():
        try:
            _refuse_pipe(file)
            pieces = Journal(_journal(job, key := key_of(key, file))).whole()
        except InputError:
            pieces = None
        if pieces is None:
            return []
        results.append(Result(index, join_segments(pieces, job.alternatives), key=key))
    return results


def _refuse_pipe(file: Path) -> None:
    """Before it is opened, which could wait for ever."""
    with reading(file):
        if file.is_fifo() or file.is_char_device():
            raise InputError(f"{file}: is a pipe; save the audio to a file first")


def _key(before: str, file: Path) -> str:
    """A file's transcript depends on the job, on the files that it follows, and on its own content."""
    return hashlib.sha256(json.dumps([before, file.name, digest_of([file])]).encode()).hexdigest()[:32]


def _journal(job: Job, key: str) -> Path | None:
    return job.journals / f"{key}.jsonl" if job.journals else None
