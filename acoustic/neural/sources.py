"""Where a network's files come from: a short name, a Hugging Face id or a folder. Only data files are ever read."""

import errno
import json
import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from http import HTTPStatus
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from relisten.common.errors import InputError, reading
from relisten.common.progress import announce

CONFIG_FILE = "config.json"
WEIGHTS_FILE = "model.safetensors"
SHARD_INDEX_FILE = "model.safetensors.index.json"
# Where Optimum puts an ONNX export, and what is added to that name for the weights of a large one.
EXPORT_FILES = ("model.onnx", "onnx/model.onnx")
EXPORT_WEIGHTS_SUFFIXES = ("_data", ".data")

# The model types whose ONNX export can be run in place of their weights.
_TYPES_WITH_USABLE_EXPORTS = ("wav2vec2",)
_WHISPER_SIZES = "tiny tiny.en base base.en small small.en medium medium.en large large-v2 large-v3 large-v3-turbo"
HUB_ID_BY_SHORT_NAME = {
    **{f"whisper-{size}": f"openai/whisper-{size}" for size in _WHISPER_SIZES.split()},
    "whisper-turbo": "openai/whisper-large-v3-turbo",
    "wav2vec2-base-960h": "facebook/wav2vec2-base-960h",
}

_HUB_ID = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)
_REFUSALS = (401, 403, 404)


@dataclass(frozen=True)
class ModelSource:
    """A model on Hugging Face, or in a folder. Exactly one of `hub_id` and `folder` is set."""

    hub_id: str | None = None
    folder: Path | None = None

    def __str__(self) -> str:
        return self.hub_id or str(self.folder)


def resolve_source(name_or_folder: str | Path) -> ModelSource:
    """Say what a name stands for, or raise `InputError`. It is cheap, and never uses the network.

    A short name always means the published model; write `./whisper-base` for a folder of that name.
    """
    name = str(name_or_folder)
    if isinstance(name_or_folder, str) and name in HUB_ID_BY_SHORT_NAME:
        return ModelSource(hub_id=HUB_ID_BY_SHORT_NAME[name])
    path = Path(name).expanduser()
    with reading(name):
        if name and (path / CONFIG_FILE).is_file():
            return ModelSource(folder=path.resolve())
        if name and path.exists():
            raise InputError(f"{name}: is not a folder with {CONFIG_FILE}; name one that holds a Hugging Face model")
    if isinstance(name_or_folder, str) and _HUB_ID.fullmatch(name):
        return ModelSource(hub_id=name)
    suggestion = next(iter(get_close_matches(name, HUB_ID_BY_SHORT_NAME, n=1)), "whisper-base")
    raise InputError(
        f"{name}: no such model or folder; give a name such as {suggestion}, a Hugging Face id or a folder"
    )


def fetch(source: ModelSource, model_type: str, optional_files: Sequence[str], downloads: Path) -> Path:
    """Return a folder with the model's configuration, its weights and whichever `optional_files` it has.

    A model on Hugging Face is downloaded to `downloads`. Its type is checked before any weights are fetched.
    """
    folder = source.folder or downloads

    def obtain(file: str) -> bool:
        return _download(source.hub_id, file, folder) if source.hub_id else (folder / file).is_file()

    if source.hub_id:
        announce(f"downloading {source} from Hugging Face, for this first use only")
    if not obtain(CONFIG_FILE):
        raise InputError(f"{source}: has no {CONFIG_FILE}, so it is not a {model_type} model; check the name")
    found_type = read_json(folder / CONFIG_FILE).get("model_type")
    if found_type != model_type:
        raise InputError(f"{source}: its model type is {found_type!r}, not {model_type!r}; name a {model_type} model")
    for file in optional_files:
        obtain(file)
    if not obtain(WEIGHTS_FILE) and not obtain(SHARD_INDEX_FILE):
        export = next(filter(obtain, EXPORT_FILES), None) if model_type in _TYPES_WITH_USABLE_EXPORTS else None
        if export:
            for suffix in EXPORT_WEIGHTS_SUFFIXES:
                obtain(export + suffix)
            return folder
        raise InputError(
            f"{source}: has no {WEIGHTS_FILE}, and other formats are not read because pickles can run code; "
            "save it with transformers' save_pretrained"
        )
    for shard in weight_files(folder):
        if not (folder / shard).is_file() and not obtain(shard):
            raise InputError(f"{source}: the weights file {shard} is missing; get a complete copy of the model")
    return folder


def read_model_type(source: ModelSource) -> object:
    """The `model_type` in a model's configuration. For a model on Hugging Face, that one file is downloaded."""
    if source.folder:
        return read_json(source.folder / CONFIG_FILE).get("model_type")
    with TemporaryDirectory() as scratch:
        if not _download(str(source), CONFIG_FILE, Path(scratch)):
            raise InputError(f"{source}: has no {CONFIG_FILE}, so it is not a transformers model; check the name")
        try:
            return read_json(Path(scratch, CONFIG_FILE)).get("model_type")
        except InputError as error:
            raise InputError(str(error).replace(scratch, str(source))) from None


def export_file(folder: Path) -> Path | None:
    """The ONNX export in a model's folder, unless the folder has weights, which are preferred."""
    if (folder / WEIGHTS_FILE).is_file() or (folder / SHARD_INDEX_FILE).is_file():
        return None
    return next((folder / file for file in EXPORT_FILES if (folder / file).is_file()), None)


def weight_files(folder: Path) -> list[str]:
    """The names of a checkpoint's safetensors files."""
    if (folder / WEIGHTS_FILE).is_file():
        return [WEIGHTS_FILE]
    index = folder / SHARD_INDEX_FILE
    shard_by_tensor = read_json(index).get("weight_map")
    shards = sorted(set(map(str, shard_by_tensor.values()))) if isinstance(shard_by_tensor, dict) else []
    if not shards or not all(re.fullmatch(r"[\w.-]+\.safetensors", shard) for shard in shards):
        raise InputError(f"{index}: does not list safetensors files beside it; get a fresh copy of the model")
    return shards


def read_json(path: Path) -> dict[str, Any]:
    """One of a model's JSON files."""
    with reading(path):
        content = path.read_bytes()
    try:
        parsed = json.loads(content)
    except ValueError:
        parsed = None
    if not isinstance(parsed, dict):
        raise InputError(f"{path}: is not a JSON object; get a fresh copy of the model")
    return parsed


def _download(hub_id: str, file: str, folder: Path) -> bool:
    """Fetch one file of a repository into `folder`. False if the repository has no such file."""
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url
    from huggingface_hub.errors import EntryNotFoundError, HFValidationError, LocalEntryNotFoundError

    hub_log = logging.getLogger("huggingface_hub")
    level = hub_log.level
    hub_log.setLevel(logging.ERROR)
    try:
        # This fails at once without a network, where the download would retry for half a minute.
        get_hf_file_metadata(hf_hub_url(hub_id, file))
        hf_hub_download(hub_id, file, local_dir=folder)
    except HFValidationError:
        raise InputError(f"{hub_id}: is neither a folder nor a valid Hugging Face id; check the name") from None
    # The hub's client lets through the errors of whichever HTTP library its version uses.
    except Exception as error:
        if isinstance(error, EntryNotFoundError) and not isinstance(error, LocalEntryNotFoundError):
            return False
        # A mirror may not say what it lacks. But the configuration is fetched first, so the repository exists.
        if file != CONFIG_FILE and _status(error) == HTTPStatus.NOT_FOUND:
            return False
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS):
            raise
        raise InputError(_download_failure(hub_id, error)) from None
    finally:
        hub_log.setLevel(level)
    return True


def _status(error: BaseException | None) -> int | None:
    return getattr(getattr(error, "response", None), "status_code", None)


def _download_failure(hub_id: str, error: Exception) -> str:
    if _status(error) in _REFUSALS or _status(error.__cause__) in _REFUSALS:
        return f"{hub_id}: no such folder, and Hugging Face has no such public model; check the name, or set HF_TOKEN"
    return (
        f"{hub_id}: cannot be downloaded, as Hugging Face is out of reach; "
        "connect to the internet for this first use, or name a folder that holds the model"
    )
