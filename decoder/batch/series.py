"""Takes the files of one continuous recording through a transcriber, leaving out what their journals show as done."""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.decoder.batch.channel_journals import ChannelJournals
from relisten.decoder.batch.journal import Journal
from relisten.decoder.batch.resume_keys import file_key
from relisten.decoder.batch.tasks import DeadWorkerError, Job, OnProgress, Result, Series, SetupError, Task, Transcriber


def run_series(job: Job, series: Series, transcriber: Transcriber, on_progress: OnProgress) -> Iterator[Result]:
    """Yield a result for each file. Unless all are done, the transcriber replays the finished ones for context."""
    cached_file_key = cache(file_key)  # it reads the whole file
    finished = _results_from_journals(job, series, cached_file_key)
    if finished:
        yield from finished
        return
    key = job.key
    continuous = False
    for index, file in series:
        try:
            _refuse_pipe(file)
            key = cached_file_key(key, file) if job.journals else ""
            task = Task(file, continuous, _journal_file(job, key))
            continuous = True
            yield Result(index, transcriber.transcribe(task, on_progress), key=key)
        except SetupError:
            raise
        except DeadWorkerError as error:
            key = job.key
            continuous = False
            yield Result(index, error=str(error))
        except InputError as error:
            yield Result(index, error=str(error))


def _results_from_journals(job: Job, series: Series, key_after: Callable[[str, Path], str]) -> list[Result]:
    """The results of all the files if an earlier run finished them all, and otherwise none."""
    if not job.journals or job.lattice_files:  # a journal has no lattices
        return []
    results = []
    key = job.key
    for index, file in series:
        try:
            _refuse_pipe(file)
            key = key_after(key, file)
            path = _journal_file(job, key)
            journal = Journal(path) if job.channel is None else ChannelJournals(path)
            transcript = journal.transcript(sample_rate=job.spec.sample_rate, alternatives=job.alternatives)
        except InputError:
            return []
        if transcript is None:
            return []
        results.append(Result(index, transcript, key=key))
    return results


def _refuse_pipe(file: Path) -> None:
    """Refuse a pipe before it is opened, which could wait for ever."""
    with reading(file):
        if file.is_fifo() or file.is_char_device():
            raise InputError(f"{file}: is a pipe; save the audio to a file first")


def _journal_file(job: Job, key: str) -> Path | None:
    return job.journals / f"{key}.jsonl" if job.journals else None
