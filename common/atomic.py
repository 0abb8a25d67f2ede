"""Writes that leave either the old result or the whole new one."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from relisten.common.errors import InputError


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block ends well."""
    with _scratch_beside(path) as (target, scratch):
        yield scratch
        _flush(scratch)
        scratch.replace(target)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty scratch folder that replaces `path` if the block ends well.

    A folder cannot be renamed over a full one, so the old one steps aside first, as NAME.previous-*.
    """
    with _scratch_beside(path) as (target, scratch):
        scratch.mkdir()
        yield scratch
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
            if scratch.is_dir():
                shutil.rmtree(scratch, ignore_errors=True)
            else:
                scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}); choose another place") from None


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
