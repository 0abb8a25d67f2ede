"""Manifests: the JSON files that give a folder's format and version, and the checksums of its files."""

import json
import zlib
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.common.text import read_text

_BLOCK_BYTES = 1 << 20


def read_manifest(path: Path, kind: str, version: int | None) -> dict[str, object]:
    """Read a manifest whose `format` must be `kind`, and whose `version` must match unless that is None."""
    text = read_text(path)
    try:
        manifest = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise InputError(f"{path}: line {line}: not valid JSON; correct it or build the model again") from None
    if not isinstance(manifest, dict) or manifest.get("format") != kind:
        raise InputError(f"{path}: not a {kind}; build the model again")
    found = manifest.get("version")
    if version is not None and found != version:
        raise InputError(f"{path}: format {found!r}, but this release reads {version}; upgrade relisten")
    return manifest


def checksum(path: Path) -> int:
    """Return the file's CRC-32."""
    with reading(path):
        return crc32_of(path)


def crc32_of(path: Path) -> int:
    """Return the file's CRC-32, for a caller that explains an `OSError` itself."""
    value = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            value = zlib.crc32(block, value)
    return value
