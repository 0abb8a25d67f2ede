"""Guards for commands that replace a whole folder."""

from collections.abc import Iterable
from pathlib import Path

from relisten.common.atomic import is_scratch
from relisten.common.errors import InputError, reading
from relisten.common.progress import first_few


def check_replaceable(folder: Path, own: set[str]) -> None:
    """`own` has the names that an earlier run wrote there."""
    with reading(folder):
        if folder.resolve() == Path.cwd():
            raise InputError(f"{folder}: is the current folder, which a build would replace; name a new folder")
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file; name a new folder for the model")
        names = {path.name for path in folder.iterdir() if not is_scratch(path)} if folder.exists() else set()
    if foreign := sorted(names - own - ({".DS_Store"} if own else set())):
        raise InputError(f"{folder}: holds files that no such build wrote ({first_few(foreign)}); name a new folder")


def check_outside(folder: Path, texts: Iterable[Path]) -> None:
    if any(folder.resolve().is_relative_to(path.resolve()) for path in texts):
        raise InputError(f"{folder}: is among the texts, so the next build would read it; put the model elsewhere")
