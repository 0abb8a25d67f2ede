"""Runs a batch on a Dask cluster whose machines see the same files under the same paths.

A Dask worker hands each file to a process of ours. So the decoder cannot starve its heartbeat of the GIL, its threads
share no decoder, and a file that crashes the engine takes no Dask worker with it.
"""

import logging
import threading
import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, NamedTuple

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.decoder.batch.series import run_series
from relisten.decoder.batch.tasks import Job, OnLog, Result, Series
from relisten.decoder.batch.worker import Worker

_CONNECT_TIMEOUT_S = 10
# Log messages, each with its level.
_Messages = list[tuple[int, str, str]]


class _WorkerKey(NamedTuple):
    """One thread of a Dask worker, during one run of a batch."""

    run_id: str
    thread: int


# On a Dask worker: our process for each run and thread, with the messages that it has logged.
_workers: dict[_WorkerKey, tuple[Worker, _Messages]] = {}


def run_on_cluster(job: Job, work: Sequence[Series], *, address: str, on_log: OnLog) -> Generator[Result]:
    """Yield results as they come from the cluster at `address`. Dask gives the files of a lost worker to another."""
    client = _connect(address)
    from distributed import as_completed

    run_id = uuid.uuid4().hex
    pending: dict[Any, Series] = {}
    logging.getLogger("distributed.client").addFilter(_has_no_traceback)
    try:
        if not client.nthreads():
            log.warning("%s: has no workers yet; waiting for `dask worker %s`", address, address)
        shared_job = client.submit(_identity, job, pure=False)  # sent once, yet not lost with a worker
        futures = client.map(_transcribe_series, list(work), job=shared_job, run_id=run_id, pure=False)
        pending = dict(zip(futures, work, strict=True))
        for future in as_completed(futures, loop=client.loop):
            results, messages = _collect(future, pending.pop(future))
            for message in messages:
                on_log(*message)
            yield from results
    except (CancelledError, OSError):
        raise InputError(f"{address}: the scheduler was lost; run again, and with -o nothing is done twice") from None
    except ImportError as error:
        raise InputError(f"{address}: {error} on a worker; install the same relisten on every machine") from None
    finally:
        if client.status == "running":
            with suppress(Exception):  # tidying up must not hide what went wrong
                client.cancel(list(pending))
                client.run(_close_workers, run_id, on_error="ignore")
        client.close()
        logging.getLogger("distributed.client").removeFilter(_has_no_traceback)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install relisten with its `dask` extra") from None
    try:
        return Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(f"{address}: no Dask scheduler answers there; give its address, as tcp://HOST:PORT") from None


def _collect(future: Any, series: Series) -> tuple[list[Result], _Messages]:
    """Take the results and messages of a finished series off the cluster."""
    from distributed import KilledWorker

    try:
        results, messages = future.result()
    except KilledWorker:
        cause = "every Dask worker that took it died; run again to retry"
        results = [Result(index, error=f"{file}: {cause}") for index, file in series]
        messages = []
    future.release()
    return results, messages


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """A log filter. Dask's client logs a traceback when it loses the scheduler, which gets a message of our own."""
    return not record.exc_info


def _identity(job: Job) -> Job:
    return job


def _transcribe_series(series: Series, job: Job, run_id: str) -> tuple[list[Result], _Messages]:
    """On a Dask worker: transcribe a series in this thread's process, which is started if need be."""
    key = _WorkerKey(run_id, threading.get_ident())
    if key not in _workers:
        for stale in list(_workers):
            if stale.thread == key.thread:  # left by a run that was killed
                _close_worker(stale)
        logged: _Messages = []
        _workers[key] = (Worker(job, lambda level, text, topic: logged.append((level, text, topic))), logged)
    worker, messages = _workers[key]
    messages.clear()
    results = list(run_series(job, series, worker, on_progress=lambda *_: None))
    return results, messages.copy()


def _close_workers(run_id: str) -> None:
    """On a Dask worker: end the processes of a run."""
    for key in list(_workers):
        if key.run_id == run_id:
            _close_worker(key)


def _close_worker(key: _WorkerKey) -> None:
    worker, _ = _workers.pop(key)
    worker.close()
