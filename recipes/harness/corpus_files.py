"""Find an experiment's files, which may be compressed or have a prefix."""

from pathlib import Path

from relisten.common.errors import InputError


def find_one(root: Path, pattern: str) -> Path:
    if len(found := list(root.glob(pattern))) != 1:
        raise InputError(f"{root}: needs one {pattern}; see docs/results.md")
    return found[0]
