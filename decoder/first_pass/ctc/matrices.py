"""CTC output as frames by labels: from files, and as log probabilities whatever it was."""

import io
import json
import re
import tokenize

import numpy as np
from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.lm.arrays import Floats

NPY_SIGN = b"\x93NUMPY"
JSON_SIGN = re.compile(r"\s*(?:\[\s*){2,3}[-\dN]")
_LOWEST = -1e4


def npy_matrix(data: bytes, name: str) -> Floats:
    try:
        return _as_floats(np.load(io.BytesIO(data), allow_pickle=False))
    except (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, tokenize.TokenError):
        raise InputError(f"{name}: is cut short, or holds no array of numbers; save it with numpy.save") from None


def json_matrix(text: str, name: str) -> Floats:
    try:
        return _as_floats(json.loads(text))
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{name}: is cut short, or its rows differ; give a row of numbers for each frame") from None


def log_probabilities(scores: ArrayLike, columns: tuple[int, ...]) -> Floats:
    """From logits, probabilities or their logs, with one of these numbers of `columns`, maybe as a batch of one."""
    try:
        matrix = _as_floats(scores)
    except (ValueError, TypeError):
        raise InputError("the CTC scores are no array of numbers; give one of frames by labels") from None
    shape = matrix.shape
    if matrix.ndim == 3 and 1 in shape[:2]:
        matrix = matrix.reshape(shape[0] * shape[1], shape[2])
    if matrix.ndim == 2 and matrix.shape[1] not in columns and len(matrix) in columns:
        matrix = matrix.T
    if matrix.ndim != 2 or matrix.shape[1] not in columns:
        raise InputError(f"the CTC scores have the shape {shape}; give one utterance, as frames by {columns[0]} labels")
    highest = matrix.max(axis=1, keepdims=True)
    if not np.isfinite(highest).all():
        raise InputError(
            f"frame {np.argmin(np.isfinite(highest))} of the CTC scores has no valid number; check the model"
        )
    with np.errstate(over="ignore", divide="ignore"):
        if matrix.size and matrix.min() >= 0 and np.allclose(matrix.sum(axis=1), 1, atol=0.05):
            matrix = np.log(matrix)
            highest = np.log(highest)
        matrix = np.maximum(matrix - highest, _LOWEST)
    return np.ascontiguousarray(matrix - np.log(np.exp(matrix).sum(axis=1, keepdims=True)), np.float32)


def _as_floats(values: ArrayLike) -> Floats:
    if (array := np.asarray(values)).dtype.kind not in "fiu":
        raise TypeError
    with np.errstate(over="ignore", invalid="ignore"):
        return array.astype(np.float32, copy=False)
