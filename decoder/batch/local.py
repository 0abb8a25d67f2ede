"""Run a batch on this machine."""

import queue
import threading
from collections.abc import Callable, Generator, Sequence

from relisten.common.errors import InputError
from relisten.decoder.batch.series import run_series
from relisten.decoder.batch.tasks import Job, Progress, Result, Series
from relisten.decoder.batch.worker import Worker


def check_jobs(jobs: int) -> None:
    if jobs < 1:
        raise InputError(f"{jobs} jobs is too few; give 1 or more")


def run_locally(
    job: Job, work: Sequence[Series], jobs: int, progress: Progress, tell: Callable[[int, str], None]
) -> Generator[Result]:
    """Results as they come. Each worker has a thread here, which hands it the next series when it is free."""
    if sum(map(len, work)) == 1:  # a crash could cost no other file
        from relisten.decoder.batch.transcribing import InProcess

        yield from run_series(job, work[0], InProcess(job), progress)
        return
    waiting = iter(work)
    lock = threading.Lock()
    results: queue.SimpleQueue[Result | BaseException] = queue.SimpleQueue()

    def take() -> Series | None:
        with lock:
            return next(waiting, None)

    def attend(worker: Worker) -> None:
        try:
            for series in iter(take, None):
                for result in run_series(job, series, worker, progress):
                    results.put(result)
        except BaseException as error:
            results.put(error)

    workers = [Worker(job, tell) for _ in work[:jobs]]
    try:
        for worker in workers:
            threading.Thread(target=attend, args=(worker,), daemon=True).start()
        for _ in range(sum(map(len, work))):
            if isinstance(result := results.get(), BaseException):
                raise result
            yield result
    finally:
        waiting = iter(())
        for worker in workers:
            worker.close()
