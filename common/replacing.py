"""Guards for commands that replace a whole folder."""

from collections.abc import Iterable
from pathlib import Path

from relisten.common.atomic import is_scratch
from relisten.common.errors import InputError, reading
from relisten.common.progress import first_few


def check_replaceable(folder: Path, own: set[str]) -> None:
    """Refuse an output folder that holds anything but `own`, the names that an earlier run wrote there."""
    with reading(folder):
        if folder.resolve() == Path.cwd():
            raise InputError(f"{folder}: is the current folder, which a build would replace; name a new folder")
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file; name a new folder for the model")
        names = {path.name for path in folder.iterdir() if not is_scratch(path)} if folder.exists() else set()
    if own:
        names.discard(".DS_Store")  # macOS adds it to any folder that has been looked at
    others = sorted(names - own)
    if others:
        raise InputError(f"{folder}: holds files that no such build wrote ({first_few(others)}); name a new folder")


def check_outside(folder: Path, texts: Iterable[Path]) -> None:
    """Refuse an output folder that lies within one of the folders of text."""
    if any(folder.resolve().is_relative_to(path.resolve()) for path in texts):
        raise InputError(f"{folder}: is among the texts, so the next build would read it; put the model elsewhere")
