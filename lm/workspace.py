"""Where large arrays live, and how work on them is divided.

Code that must respect a memory limit gets its long arrays from `allocate`, walks them in `blocks` under `each` or
`in_turn`, and jumps about in them only within `windows`. With no limit, the arrays are ordinary ones and the blocks run
on several threads. Under `bounded`, they are mapped scratch files whose pages are given back after every block. The
arithmetic is the same, and so is the result.
"""

import mmap
import os
import sys
import tempfile
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.lm.arrays import Floats, Ints

T = TypeVar("T")
R = TypeVar("R")
S = TypeVar("S", bound=np.generic)

BLOCK = 1 << 17
LEAST_MEMORY = 512 << 20
# Python, numba while it compiles, and the blocks in hand. Half of the rest is for a window, half for the vocabulary.
_OVERHEAD = 384 << 20
_MOST_THREADS = 4


@dataclass
class _Spill:
    folder: Path
    window_bytes: int
    maps: weakref.WeakSet[mmap.mmap] = field(default_factory=weakref.WeakSet)


_spill: ContextVar[_Spill | None] = ContextVar("spill", default=None)


@contextmanager
def bounded(memory: int | None, folder: Path) -> Iterator[None]:
    """Keep the process under `memory` bytes, with scratch files in `folder` that have no name to leave behind."""
    if memory is not None and memory < LEAST_MEMORY:
        raise InputError(f"{memory:,} bytes of memory are too few; give at least {LEAST_MEMORY >> 20}M")
    if memory is not None and not hasattr(mmap, "MADV_DONTNEED"):
        raise InputError("this system cannot bound the memory in use; leave out --memory")
    token = _spill.set(None if memory is None else _Spill(folder, (memory - _OVERHEAD) // 2))
    before = _peak_bytes() if memory else 0
    try:
        yield
    finally:
        _spill.reset(token)
    if memory and (peak := _peak_bytes()) > max(memory, before):
        log.warning("used %sM of memory, which is over the limit; the vocabulary does not spill to disk", peak >> 20)


def allocate(length: int, kind: type[S]) -> NDArray[S]:
    """Zeros, which take no memory until they are used."""
    spill = _spill.get()
    if spill is None or length <= BLOCK:
        return np.zeros(length, kind)
    size = length * np.dtype(kind).itemsize
    try:
        spill.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=spill.folder) as file:
            file.truncate(size)
            if hasattr(os, "posix_fallocate"):  # or a full disk would show later, as a crash
                os.posix_fallocate(file.fileno(), 0, size)
            spill.maps.add(pages := mmap.mmap(file.fileno(), size))
    except OSError as error:
        raise InputError(f"{spill.folder}: cannot hold scratch files ({error.strerror}); write elsewhere") from None
    return np.frombuffer(pages, kind)


def blocks(length: int, first: int = 0) -> Iterator[slice]:
    return (slice(start, min(start + BLOCK, length)) for start in range(first, length, BLOCK))


def windows(array: NDArray[Any], more_bytes: int = 0) -> Iterator[slice]:
    """Stretches of `array` that fit in memory, with `more_bytes` a row. Name the array as `held` while in one."""
    spill = _spill.get()
    step = spill.window_bytes // (array.itemsize + more_bytes) if spill else len(array) + 1
    return in_turn(slice(start, min(start + step, len(array))) for start in range(0, len(array), step))


def in_turn(items: Iterable[T], held: NDArray[Any] | None = None) -> Iterator[T]:
    """Yield `items`, and after each give back the pages of every array but `held`."""
    spill = _spill.get()
    owner = _owner(held)
    for item in items:
        yield item
        for pages in spill.maps if spill else ():
            if pages is not owner:
                pages.madvise(mmap.MADV_DONTNEED)


def results(task: Callable[[T], R], items: Iterable[T], held: NDArray[Any] | None = None) -> Iterator[R]:
    """`map`, a few items ahead on several threads if memory allows. Tasks must not write to the same place."""
    items = iter(items)
    opening = list(islice(items, 2))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if _spill.get() or len(opening) < 2 or cores == 1:
        yield from map(task, in_turn(chain(opening, items), held))
        return
    with ThreadPoolExecutor(min(cores, _MOST_THREADS)) as pool:
        pending: deque[Future[R]] = deque()
        for item in chain(opening, items):
            pending.append(pool.submit(task, item))
            if len(pending) > 2 * _MOST_THREADS:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def each(task: Callable[[T], object], items: Iterable[T], held: NDArray[Any] | None = None) -> None:
    deque(results(task, items, held), maxlen=0)


def computed(length: int, kind: type[S], values: Callable[[slice], NDArray[Any]]) -> NDArray[S]:
    """An array that is filled a block at a time."""
    array = allocate(length, kind)
    each(lambda rows: np.copyto(array[rows], values(rows), casting="unsafe"), blocks(length))
    return array


def gather(source: NDArray[S], index: Ints, out: NDArray[S] | None = None) -> NDArray[S]:
    """`source[index]`. Where an index is negative, the result is zero, or what `out` held."""
    found = allocate(len(index), source.dtype.type) if out is None else out
    for window in windows(source):
        part = source[window]
        first = window.start
        each(lambda rows: _gather(part, first, index[rows], found[rows]), blocks(len(index)), source)  # noqa: B023
    return found


def tally(index: Ints, length: int, weights: Callable[[slice], NDArray[Any]]) -> Floats:
    """For each number below `length`, the summed weights of the rows of `index` that hold it."""
    sums = allocate(length, np.float32)
    for window in windows(sums):
        for rows in in_turn(blocks(len(index)), sums):
            _tally(sums[window], window.start, index[rows], weights(rows).astype(np.float32))
    return sums


def _peak_bytes() -> int:
    import resource  # which Windows lacks

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _owner(array: Any) -> object:
    while isinstance(array, np.ndarray):
        array = array.base
    return array.obj if isinstance(array, memoryview) else array


@kernel(nogil=True)
def _gather(window: NDArray[Any], first: int, index: Ints, found: NDArray[Any]) -> None:
    for row in range(len(index)):
        at = np.uint64(index[row] - first)
        if at < np.uint64(len(window)):
            found[row] = window[at]


@kernel()
def _tally(window: Floats, first: int, index: Ints, weights: Floats) -> None:
    for row in range(len(index)):
        at = np.uint64(index[row] - first)
        if at < np.uint64(len(window)):
            window[at] += weights[row]
