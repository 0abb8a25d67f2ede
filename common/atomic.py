"""Writes that leave either the old result or the whole new one."""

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

_AT_FDCWD = -100
_RENAME_EXCHANGE = 2
# Bytes. Searching a folder for leftovers after each of many small files would take long.
_WORTH_A_SEARCH = 1 << 20


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block ends well."""
    with _scratch_beside(path) as (target, scratch):
        scratch.touch()
        with _held(scratch):
            yield scratch
            _flush(scratch)
            scratch.replace(target)
        if target.stat().st_size > _WORTH_A_SEARCH:
            _remove_abandoned(target)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty scratch folder that replaces `path` if the block ends well.

    The two are swapped in one step where the system can. Elsewhere the old one steps aside first, as NAME.previous-*.
    """
    with _scratch_beside(path) as (target, scratch):
        _remove_abandoned(target)
        scratch.mkdir()
        with _held(scratch):
            yield scratch
            for file in filter(Path.is_file, scratch.rglob("*")):
                _flush(file)
        if target.exists() and _swap(scratch, target):
            return
        previous = target.with_name(f"{target.name}.previous-{uuid.uuid4().hex[:8]}")
        if target.exists():
            target.rename(previous)
        try:
            scratch.rename(target)
        except BaseException:
            if previous.exists():
                previous.rename(target)
            raise
        shutil.rmtree(previous, ignore_errors=True)


def is_scratch(path: Path) -> bool:
    return path.match(".*.partial-*")


def check_not_input(output: Path, inputs: Iterable[Path | None]) -> None:
    if output.resolve() in [path.resolve() for path in inputs if path]:
        raise InputError(f"{output}: would overwrite an input; name another file")


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def _scratch_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    target = path.resolve()
    scratch = target.parent / f".{target.name}.partial-{uuid.uuid4().hex[:8]}"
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


def _remove_abandoned(target: Path) -> None:
    """A killed process leaves its scratch. An empty one may be so new that it is not yet held."""
    for scratch in target.parent.glob(f".{glob.escape(target.name)}.partial-*"):
        with suppress(OSError), _held(scratch) as mine:
            if mine and (any(scratch.iterdir()) if scratch.is_dir() else scratch.stat().st_size):
                _remove(scratch)


def _remove(scratch: Path) -> None:
    if scratch.is_dir():
        shutil.rmtree(scratch, ignore_errors=True)
    else:
        scratch.unlink(missing_ok=True)


@contextmanager
def _held(path: Path) -> Iterator[bool]:
    """False if another process holds it, or there are no locks."""
    with ExitStack() as stack:
        try:
            import fcntl

            stack.callback(os.close, descriptor := os.open(path, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            mine = True
        except (ImportError, OSError):
            mine = False
        yield mine


def _swap(one: Path, other: Path) -> bool:
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and not rename(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE)


def _flush(path: Path) -> None:
    with path.open("rb+" if sys.platform == "win32" else "rb") as file:
        os.fsync(file.fileno())
