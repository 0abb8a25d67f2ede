"""The JSON file that says what a folder holds."""

import json
import zlib
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.common.text import read_text


def read_manifest(path: Path, kind: str, version: int | None) -> dict[str, object]:
    """`kind` is what its `format` must say. A `version` of None lets any pass."""
    text = read_text(path)
    try:
        manifest = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise InputError(f"{path}: line {line}: not valid JSON; correct it or build the model again") from None
    if not isinstance(manifest, dict) or manifest.get("format") != kind:
        raise InputError(f"{path}: not a {kind}; build the model again")
    if version is not None and (found := manifest.get("version")) != version:
        raise InputError(f"{path}: format {found!r}, but this release reads {version}; upgrade relisten")
    return manifest


def checksum(path: Path) -> int:
    value = 0
    with reading(path), path.open("rb") as file:
        while block := file.read(1 << 20):
            value = zlib.crc32(block, value)
    return value
