"""The JSON file that says what a folder holds."""

import json
import zlib
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.common.text import read_text


def read_manifest(path: Path, kind: str) -> dict[str, object]:
    """`kind` is what its `format` must say."""
    try:
        manifest = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: not valid JSON; correct it or build the model again") from None
    if not isinstance(manifest, dict) or manifest.get("format") != kind:
        raise InputError(f"{path}: not a {kind}; build the model again")
    return manifest


def checksum(path: Path) -> int:
    value = 0
    with reading(path), path.open("rb") as file:
        while block := file.read(1 << 20):
            value = zlib.crc32(block, value)
    return value
