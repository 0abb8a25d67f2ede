"""Runs a batch in worker processes on this machine."""

import queue
import threading
from collections import deque
from collections.abc import Generator, Sequence

from relisten.common.errors import InputError
from relisten.decoder.batch.series import run_series
from relisten.decoder.batch.tasks import Job, OnLog, OnProgress, Result, Series
from relisten.decoder.batch.worker import Worker


def check_jobs(jobs: int) -> None:
    """Refuse a number of worker processes that is under one."""
    if jobs < 1:
        raise InputError(f"{jobs} jobs is too few; give 1 or more")


def run_locally(
    job: Job, work: Sequence[Series], *, jobs: int, on_progress: OnProgress, on_log: OnLog
) -> Generator[Result]:
    """Yield results as they come. Each worker has a thread here, which hands it the next series when it is free."""
    file_count = sum(map(len, work))
    if file_count == 1:  # a crash could cost no other file, so it needs no worker
        from relisten.decoder.batch.transcribing import InProcessTranscriber

        yield from run_series(job, work[0], InProcessTranscriber(job), on_progress)
        return
    waiting = deque(work)
    results: queue.SimpleQueue[Result | BaseException] = queue.SimpleQueue()

    def take_series() -> Series | None:
        try:
            return waiting.popleft()  # this is atomic, so no two threads get the same series
        except IndexError:
            return None

    def keep_busy(worker: Worker) -> None:
        try:
            for series in iter(take_series, None):
                for result in run_series(job, series, worker, on_progress):
                    results.put(result)
        except BaseException as error:
            results.put(error)

    workers = [Worker(job, on_log) for _ in range(min(jobs, len(work)))]
    try:
        for worker in workers:
            threading.Thread(target=keep_busy, args=(worker,), daemon=True).start()
        for _ in range(file_count):
            result = results.get()
            if isinstance(result, BaseException):
                raise result
            yield result
    finally:
        waiting.clear()
        for worker in workers:
            worker.close()
