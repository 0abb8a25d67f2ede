"""Finds an experiment's input files, whose names may have a prefix or a compression suffix."""

from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import files_under

SPLITS = ("train", "dev", "test")


def find_one(root: Path, pattern: str) -> Path:
    """Return the only path under `root` that matches a glob pattern. None, or several, is an `InputError`."""
    matches = list(root.glob(pattern))
    if len(matches) != 1:
        raise InputError(f"{root}: needs one {pattern}; see docs/results.md")
    return matches[0]


def files_at(path: Path) -> list[Path]:
    """Return the files under a folder, or the path itself if it is a file."""
    return files_under(path) if path.is_dir() else [path]
