"""Atomic writes of files and folders: a failure or a kill leaves either the old result or the whole new one.

The result is written to a hidden scratch path beside its target, and then renamed. The writer locks its scratch path,
so that a later run can tell the leftovers of a killed process from work in progress.
"""

import ctypes
import glob
import os
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from relisten.common.errors import InputError

# Constants of Linux's renameat2.
_AT_FDCWD = -100
_RENAME_EXCHANGE = 2
# Leftovers are looked for only beside files larger than this. After each of many small files it would take long.
_CLEAN_UP_ABOVE_BYTES = 1 << 20


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block ends without an error."""
    with _scratch_beside(path) as (target, scratch):
        scratch.touch()
        with _try_lock(scratch):
            yield scratch
            _sync_to_disk(scratch)
            scratch.replace(target)
        if target.stat().st_size > _CLEAN_UP_ABOVE_BYTES:
            _remove_abandoned_scratch(target)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty scratch folder that replaces `path` if the block ends without an error.

    The two are swapped in one step where the system can. Elsewhere the old one steps aside first, as NAME.previous-*.
    """
    with _scratch_beside(path) as (target, scratch):
        _remove_abandoned_scratch(target)
        scratch.mkdir()
        with _try_lock(scratch):
            yield scratch
            for file in filter(Path.is_file, scratch.rglob("*")):
                _sync_to_disk(file)
        swapped = target.exists() and _try_swap(scratch, target)
        if not swapped:
            _replace_in_two_steps(scratch, target)


def write_text(path: Path, text: str) -> None:
    """Write `text` atomically, in UTF-8 with Unix line ends."""
    with atomic_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def is_scratch(path: Path) -> bool:
    """Whether `path` is named like the scratch path of an atomic write."""
    return path.match(".*.partial-*")


def check_not_input(output: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse an output that would overwrite one of the inputs."""
    if output.resolve() in [path.resolve() for path in inputs if path]:
        raise InputError(f"{output}: would overwrite an input; name another file")


@contextmanager
def _scratch_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield the resolved target and an unused scratch path, which is removed afterwards if it is still there."""
    target = path.resolve()
    scratch = target.parent / f".{target.name}.partial-{_random_suffix()}"
    try:
        if target.exists() and not (target.is_file() or target.is_dir()):
            raise InputError(f"{path}: is a device or a pipe; write to an ordinary file")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield target, scratch
        finally:
            _remove(scratch)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}); choose another place") from None


def _random_suffix() -> str:
    return uuid.uuid4().hex[:8]


def _remove_abandoned_scratch(target: Path) -> None:
    """Remove what killed processes left beside `target`. An empty scratch path may be too new to be locked yet."""
    for scratch in target.parent.glob(f".{glob.escape(target.name)}.partial-*"):
        with suppress(OSError), _try_lock(scratch) as locked:
            if locked and not _is_empty(scratch):
                _remove(scratch)


def _is_empty(path: Path) -> bool:
    return not any(path.iterdir()) if path.is_dir() else path.stat().st_size == 0


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def _try_lock(path: Path) -> Iterator[bool]:
    """Lock `path` for the block. Yields False if another process has the lock, or the system has no locks."""
    with ExitStack() as stack:
        try:
            import fcntl

            descriptor = os.open(path, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            locked = True
        except (ImportError, OSError):
            locked = False
        yield locked


def _try_swap(one: Path, other: Path) -> bool:
    """Exchange two paths in one step. Returns False if the system or the file system cannot."""
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if renameat2 is None:
        return False
    status: int = renameat2(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE)
    return status == 0


def _replace_in_two_steps(scratch: Path, target: Path) -> None:
    previous = target.with_name(f"{target.name}.previous-{_random_suffix()}")
    if target.exists():
        target.rename(previous)
    try:
        scratch.rename(target)
    except BaseException:
        if previous.exists():
            previous.rename(target)
        raise
    shutil.rmtree(previous, ignore_errors=True)


def _sync_to_disk(path: Path) -> None:
    with path.open("rb+" if sys.platform == "win32" else "rb") as file:
        os.fsync(file.fileno())
