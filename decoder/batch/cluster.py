"""Run a batch on a Dask cluster whose machines see the same files under the same paths.

A Dask worker hands each file to a process of ours. So the decoder cannot starve its heartbeat of the GIL, its threads
share no decoder, and a file that crashes PocketSphinx takes no Dask worker with it.
"""

import logging
import threading
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.decoder.batch.series import run_series
from relisten.decoder.batch.tasks import Job, Result, Series
from relisten.decoder.batch.worker import Worker

_CONNECT_SECONDS = 10
_Messages = list[tuple[int, str]]

# On a Dask worker: our process for each run and thread, with what it has had to say.
_workers: dict[tuple[str, int], tuple[Worker, _Messages]] = {}


def run_on_cluster(
    job: Job, work: Sequence[Series], address: str, tell: Callable[[int, str], None]
) -> Generator[Result]:
    """Results as they come. Dask gives the files of a lost worker to another."""
    client = _connect(address)
    run = uuid.uuid4().hex
    from distributed import KilledWorker, as_completed

    pending: dict[Any, Series] = {}
    logging.getLogger("distributed.client").addFilter(_is_no_traceback)
    try:
        if not client.nthreads():
            log.warning("%s: has no workers yet; waiting for `dask worker %s`", address, address)
        shared = client.submit(_same, job, pure=False)  # sent once, yet not lost with a worker
        futures = client.map(_transcribe, list(work), job=shared, run=run, pure=False)
        pending = dict(zip(futures, work, strict=True))
        for future in as_completed(futures, loop=client.loop):
            series = pending.pop(future)
            try:
                results, messages = future.result()
            except KilledWorker:
                cause = "every Dask worker that took it died; run again to retry"
                results = [Result(index, error=f"{file}: {cause}") for index, file in series]
                messages = []
            future.release()
            for message in messages:
                tell(*message)
            yield from results
    except (CancelledError, OSError):
        raise InputError(f"{address}: the scheduler was lost; run again, and with -o nothing is done twice") from None
    except ImportError as error:
        raise InputError(f"{address}: {error} on a worker; install the same relisten on every machine") from None
    finally:
        if client.status == "running":
            with suppress(Exception):  # tidying up must not hide what went wrong
                client.cancel(list(pending))
                client.run(_close, run, on_error="ignore")
        client.close()
        logging.getLogger("distributed.client").removeFilter(_is_no_traceback)


def _is_no_traceback(record: logging.LogRecord) -> bool:
    """The client logs one when it loses the scheduler, which gets a message of our own."""
    return not record.exc_info


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install relisten with its `dask` extra") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(f"{address}: no Dask scheduler answers there; give its address, as tcp://HOST:PORT") from None


def _same(job: Job) -> Job:
    return job


def _transcribe(series: Series, job: Job, run: str) -> tuple[list[Result], _Messages]:
    if (key := (run, threading.get_ident())) not in _workers:
        for other in [other for other in list(_workers) if other[1] == key[1]]:  # left by a run that was killed
            _workers.pop(other)[0].close()
        said: _Messages = []
        _workers[key] = Worker(job, lambda *message: said.append(message)), said
    worker, messages = _workers[key]
    messages.clear()
    return list(run_series(job, series, worker, lambda *_: None)), messages.copy()


def _close(run: str) -> None:
    for key in [key for key in list(_workers) if key[0] == run]:
        _workers.pop(key)[0].close()
