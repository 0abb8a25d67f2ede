"""The tensors of a safetensors checkpoint, read one at a time as float32.

The safetensors package cannot give numpy a bfloat16 tensor, and the format is only a JSON header before raw arrays.
"""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.neural.sources import weight_files
from relisten.common.errors import InputError, reading

_STORAGE_BY_TYPE = {"F64": "<f8", "F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_HEADER_LENGTH_BYTES = 8


@dataclass(frozen=True)
class _StoredTensor:
    file: Path
    element_type: str
    shape: tuple[int, ...]
    offset: int


class Checkpoint:
    """The weights in a model's folder, in one file or in shards. Names may come with or without `model.` in front."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._tensors: dict[str, _StoredTensor] = {}
        for file in weight_files(folder):
            self._tensors |= _read_header(folder / file)

    def __contains__(self, name: str) -> bool:
        return name in self._tensors

    def tensor(self, name: str, *shape: int) -> NDArray[np.float32]:
        """The tensor called `name`, which must have this shape."""
        stored = self._tensors.get(name)
        if stored is None or stored.shape != shape:
            found = "is missing" if stored is None else f"has the shape {stored.shape}, not {shape}"
            raise InputError(f"{self._folder}: the tensor {name} {found}; use the weights that belong to config.json")
        if stored.element_type not in _STORAGE_BY_TYPE:
            raise InputError(f"{stored.file}: {name} is of type {stored.element_type}; use the unquantised model")
        with reading(stored.file):
            values = np.fromfile(
                stored.file, _STORAGE_BY_TYPE[stored.element_type], math.prod(shape), "", stored.offset
            )
        if stored.element_type == "BF16":
            values = (values.astype(np.uint32) << 16).view(np.float32)
        if values.size != math.prod(shape) or not np.isfinite(values).all():
            raise InputError(f"{stored.file}: {name} is cut short or not finite; get a fresh copy of the model")
        return values.astype(np.float32, copy=False).reshape(shape)


def _read_header(path: Path) -> dict[str, _StoredTensor]:
    with reading(path), path.open("rb") as file:
        data_start = _HEADER_LENGTH_BYTES + int.from_bytes(file.read(_HEADER_LENGTH_BYTES), "little")
        header = file.read(data_start - _HEADER_LENGTH_BYTES) if data_start <= path.stat().st_size else b""
    try:
        return {
            name.removeprefix("model."): _StoredTensor(
                path, entry["dtype"], tuple(entry["shape"]), data_start + entry["data_offsets"][0]
            )
            for name, entry in json.loads(header).items()
            if name != "__metadata__"
        }
    except (ValueError, KeyError, IndexError, TypeError, AttributeError):
        raise InputError(
            f"{path}: is not a safetensors file; fetch it again (with git-lfs, if you cloned it)"
        ) from None
