"""Append-only files of versioned JSON lines, so that a kill costs no more than the line being written."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError, reading

_VERSION = 1


def read_records(path: Path) -> Iterator[dict[str, Any]]:
    """Yield the records of a file, or none if there is no such file. Lines that are not whole are passed over."""
    with reading(path):
        lines = path.read_bytes().splitlines() if path.exists() else []
    for line in lines:
        try:
            record = json.loads(line)
            version = record["version"]
        except (ValueError, KeyError, TypeError):
            continue
        if version != _VERSION:
            raise InputError(f"{path}: has format {version!r}, but this release reads {_VERSION}; upgrade relisten")
        yield record


def append_record(path: Path, **fields: object) -> None:
    """Add a record to a file. Its line break comes first, to close any line that was left unfinished."""
    line = json.dumps({"version": _VERSION, **fields}, separators=(",", ":"))
    try:
        with path.open("ab") as file:
            file.write(f"\n{line}".encode())
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); check the folder and its space") from None
