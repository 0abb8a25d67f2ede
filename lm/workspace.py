"""Allocates large arrays and divides the work on them into blocks, so that training can respect `--memory`.

Code that must respect the limit follows three rules:

1. It gets its long arrays from `allocate`.
2. It walks them in `blocks`, under `run_tasks`, `map_tasks` or `releasing_pages`.
3. It jumps about in an array only within one of its `windows`, as `gather` and `scatter_add` do.

With no limit, the arrays are ordinary ones and the blocks run on several threads. Under `memory_limit`, the arrays are
mapped scratch files whose pages are given back after every block. The arithmetic is the same, and so is the result.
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
from relisten.common.cores import usable_cores
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.lm.arrays import Floats, Ints

Item = TypeVar("Item")
Result = TypeVar("Result")
Scalar = TypeVar("Scalar", bound=np.generic)

BLOCK_ROWS = 1 << 17
_MIB = 1 << 20
MIN_MEMORY_BYTES = 512 * _MIB
# Python, numba while it compiles, and the blocks in hand. Half of the rest is for a window, half for the vocabulary.
_OVERHEAD_BYTES = 384 * _MIB
_MAX_THREADS = 4
_MAX_TASKS_AHEAD = 2 * _MAX_THREADS


@dataclass
class _Spill:
    """The memory limit in force: where scratch files go, how large a window may be, and the files now mapped."""

    folder: Path
    window_bytes: int
    maps: weakref.WeakSet[mmap.mmap] = field(default_factory=weakref.WeakSet)


_spill: ContextVar[_Spill | None] = ContextVar("spill", default=None)


@contextmanager
def memory_limit(memory: int | None, folder: Path) -> Iterator[None]:
    """Keep the process under `memory` bytes, or set no limit if it is None.

    Scratch files go in `folder`. They have no names, so none can be left behind.
    """
    spill = None
    if memory is not None:
        if memory < MIN_MEMORY_BYTES:
            raise InputError(f"{memory:,} bytes of memory are too few; give at least {MIN_MEMORY_BYTES // _MIB}M")
        if not hasattr(mmap, "MADV_DONTNEED"):
            raise InputError("this system cannot bound the memory in use; leave out --memory")
        spill = _Spill(folder, window_bytes=(memory - _OVERHEAD_BYTES) // 2)
    token = _spill.set(spill)
    peak_before = _peak_bytes() if memory else 0
    try:
        yield
    finally:
        _spill.reset(token)
    if memory:
        peak = _peak_bytes()
        if peak > max(memory, peak_before):
            log.warning(
                "used %sM of memory, which is over the limit; the vocabulary does not spill to disk", peak // _MIB
            )


def allocate(length: int, dtype: type[Scalar]) -> NDArray[Scalar]:
    """Return an array of zeros that takes no memory until it is used. Under a limit, a long one is a mapped file."""
    spill = _spill.get()
    if spill is None or length <= BLOCK_ROWS:
        return np.zeros(length, dtype)
    size = length * np.dtype(dtype).itemsize
    try:
        spill.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=spill.folder) as file:
            file.truncate(size)
            if hasattr(os, "posix_fallocate"):  # or a full disk would show later, as a crash
                os.posix_fallocate(file.fileno(), 0, size)
            pages = mmap.mmap(file.fileno(), size)
            spill.maps.add(pages)
    except OSError as error:
        raise InputError(f"{spill.folder}: cannot hold scratch files ({error.strerror}); write elsewhere") from None
    return np.frombuffer(pages, dtype)


def blocks(length: int, first: int = 0) -> Iterator[slice]:
    """Cut the rows from `first` to `length` into slices of at most BLOCK_ROWS."""
    return (slice(start, min(start + BLOCK_ROWS, length)) for start in range(first, length, BLOCK_ROWS))


def windows(array: NDArray[Any], extra_bytes_per_row: int = 0) -> Iterator[slice]:
    """Cut `array` into slices that fit in memory, for random access. With no limit, one slice covers it all.

    While working in a window, pass the array as `held`, so that its pages stay.
    """
    spill = _spill.get()
    step = spill.window_bytes // (array.itemsize + extra_bytes_per_row) if spill else len(array) + 1
    return releasing_pages(slice(start, min(start + step, len(array))) for start in range(0, len(array), step))


def releasing_pages(items: Iterable[Item], held: NDArray[Any] | None = None) -> Iterator[Item]:
    """Yield `items`, and after each one give back the pages of every mapped array but `held`."""
    spill = _spill.get()
    held_pages = _underlying_buffer(held)
    for item in items:
        yield item
        if spill:
            for pages in spill.maps:
                if pages is not held_pages:
                    pages.madvise(mmap.MADV_DONTNEED)


def map_tasks(
    task: Callable[[Item], Result], items: Iterable[Item], held: NDArray[Any] | None = None
) -> Iterator[Result]:
    """Yield `task(item)` for every item, in order. Tasks must not write to the same place.

    With no memory limit, they run a few items ahead on several threads. Under one, they run as in `releasing_pages`.
    """
    items = iter(items)
    first_two = list(islice(items, 2))
    cores = usable_cores()
    if _spill.get() or len(first_two) < 2 or cores == 1:
        yield from map(task, releasing_pages(chain(first_two, items), held))
        return
    with ThreadPoolExecutor(min(cores, _MAX_THREADS)) as pool:
        pending: deque[Future[Result]] = deque()
        for item in chain(first_two, items):
            pending.append(pool.submit(task, item))
            if len(pending) > _MAX_TASKS_AHEAD:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def run_tasks(task: Callable[[Item], object], items: Iterable[Item], held: NDArray[Any] | None = None) -> None:
    """Run `task` on every item as `map_tasks` does, and discard the results."""
    deque(map_tasks(task, items, held), maxlen=0)


def array_from_blocks(length: int, dtype: type[Scalar], values: Callable[[slice], NDArray[Any]]) -> NDArray[Scalar]:
    """Allocate an array, and fill each block of rows with `values(rows)`."""
    array = allocate(length, dtype)
    run_tasks(lambda rows: np.copyto(array[rows], values(rows), casting="unsafe"), blocks(length))
    return array


def gather(source: NDArray[Scalar], index: Ints, out: NDArray[Scalar] | None = None) -> NDArray[Scalar]:
    """Return `source[index]`. Where an index is negative, the result is zero, or what `out` held."""
    result = allocate(len(index), source.dtype.type) if out is None else out

    def gather_from(window: slice) -> None:
        values = source[window]
        run_tasks(
            lambda rows: _gather(values, window.start, index[rows], result[rows]), blocks(len(index)), held=source
        )

    for window in windows(source):
        gather_from(window)
    return result


def scatter_add(index: Ints, length: int, weights: Callable[[slice], NDArray[Any]]) -> Floats:
    """Return `np.bincount(index, weights, length)` in float32. `weights(rows)` gives a block of the weights."""
    sums = allocate(length, np.float32)
    for window in windows(sums):
        for rows in releasing_pages(blocks(len(index)), held=sums):
            _scatter_add(sums[window], window.start, index[rows], weights(rows).astype(np.float32))
    return sums


def _peak_bytes() -> int:
    """Return the most memory that this process has had resident."""
    import resource  # which Windows lacks

    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit


def _underlying_buffer(array: Any) -> object:
    """Return the object whose memory `array` is a view of, such as a mapped file."""
    while isinstance(array, np.ndarray):
        array = array.base
    return array.obj if isinstance(array, memoryview) else array


@kernel(nogil=True)
def _gather(window: NDArray[Any], window_start: int, index: Ints, result: NDArray[Any]) -> None:
    """Fill the rows of `result` whose index falls in the window."""
    for row in range(len(index)):
        offset = np.uint64(index[row] - window_start)  # unsigned, so that one comparison checks both ends
        if offset < np.uint64(len(window)):
            result[row] = window[offset]


@kernel()
def _scatter_add(window: Floats, window_start: int, index: Ints, weights: Floats) -> None:
    """Add the weights of the rows whose index falls in the window."""
    for row in range(len(index)):
        offset = np.uint64(index[row] - window_start)
        if offset < np.uint64(len(window)):
            window[offset] += weights[row]
