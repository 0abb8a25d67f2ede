"""The per-user cache of converted networks. A model is fetched and converted once, and then opens offline."""

import hashlib
import json
import re
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.neural.sources import ModelSource, export_file, fetch
from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError, reading
from relisten.common.manifests import crc32_of
from relisten.common.progress import announce
from relisten.common.user_cache import user_cache_folder

_MANIFEST_FILE = "manifest.json"


@dataclass(frozen=True)
class Converter:
    """How one family of networks goes from a Hugging Face checkpoint to the files that we run."""

    model_type: str
    version: int
    """Part of the cached folder's name: raise it whenever `convert` writes something else."""
    optional_files: Sequence[str]
    """What `convert` may read beside the configuration and the weights."""
    convert: Callable[[Path, Path], None]
    """Reads the checkpoint in the first folder, and writes into the second."""


@dataclass(frozen=True)
class CachedModel:
    """A converted model whose files match their checksums. Its fingerprint changes whenever they do."""

    folder: Path
    fingerprint: str


def cache_folder() -> Path:
    """The folder of all converted models."""
    return user_cache_folder() / "networks"


def cached_model(source: ModelSource, converter: Converter) -> CachedModel:
    """Return the converted model, first making it if need be. Processes that start together convert it once."""
    folder = cache_folder() / f"{_entry_name(source)}-{converter.model_type}-v{converter.version}"
    try:
        if not folder.exists():
            _convert_under_lock(source, converter, folder)
    except OSError as error:
        raise InputError(_unwritable(error)) from None
    return CachedModel(folder, _verified_fingerprint(folder))


def _entry_name(source: ModelSource) -> str:
    """A folder's entry depends on its files' sizes and times, so that retraining in place is noticed."""
    if source.folder is None:
        return str(source).replace("/", "--")
    with reading(source.folder):
        files = sorted(file for file in source.folder.iterdir() if file.suffix in (".json", ".safetensors", ".txt"))
        files += filter(None, [export_file(source.folder)])
        stamps = [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    readable_name = re.sub(r"[^\w.-]", "_", source.folder.name, flags=re.ASCII)[:60]
    return f"{readable_name}-{_digest(json.dumps(stamps))}"


def _convert_under_lock(source: ModelSource, converter: Converter, folder: Path) -> None:
    from filelock import FileLock

    folder.parent.mkdir(parents=True, exist_ok=True)
    # Downloads outlive an interrupted attempt, so that the next one need not fetch them again.
    downloads = folder.with_name(f"{folder.name}.download")
    with FileLock(folder.with_name(f"{folder.name}.lock")):
        if folder.exists():
            return
        checkpoint = fetch(source, converter.model_type, converter.optional_files, downloads)
        announce(f"converting {source} into {folder}, for this first use only")
        try:
            _convert(checkpoint, converter, folder)
        except InputError as error:
            raise InputError(str(error).replace(str(downloads), str(source))) from None
        finally:
            shutil.rmtree(downloads, ignore_errors=True)


def _convert(checkpoint: Path, converter: Converter, folder: Path) -> None:
    with atomic_folder(folder) as scratch:
        try:
            converter.convert(checkpoint, scratch)
            checksums = {file.name: crc32_of(file) for file in sorted(scratch.iterdir())}
            (scratch / _MANIFEST_FILE).write_text(json.dumps({"version": converter.version, "crc32": checksums}))
        except OSError as error:
            raise InputError(_unwritable(error)) from None


def _unwritable(error: OSError) -> str:
    cause = error.strerror or "the disk may be full"
    return f"{cache_folder()}: cannot be written ({cause}); make room there, or set RELISTEN_CACHE to another folder"


def _verified_fingerprint(folder: Path) -> str:
    try:
        manifest = (folder / _MANIFEST_FILE).read_text()
        checksums = json.loads(manifest)["crc32"]
        if checksums and all(crc32_of(folder / name) == checksum for name, checksum in checksums.items()):
            return _digest(manifest)
    except PermissionError:
        raise InputError(
            f"{folder}: cannot be read (permission denied); set RELISTEN_CACHE to your own folder"
        ) from None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    raise InputError(f"{folder}: this cached model is damaged; delete the folder, and it will be made again")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
