"""Reads a CTC network's output from files, and converts it to log probabilities in a matrix of frames by labels."""

import io
import json
import re
import tokenize

import numpy as np
from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.lm.arrays import Bools, Floats

# These match the start of a file of each format.
NPY_SIGNATURE = b"\x93NUMPY"
JSON_MATRIX_SIGNATURE = re.compile(r"\s*(?:\[\s*){2,3}[-\dN]")
# No label scores further below its frame's best, so every score is finite.
_MIN_RELATIVE_LOGP = -1e4
# Scores are probabilities if none is negative and each frame's sum is this close to 1.
_PROBABILITY_SUM_TOLERANCE = 0.05


def parse_npy_matrix(data: bytes, name: str) -> Floats:
    """Parse the content of a .npy file of scores. `name` is the file's, for messages."""
    try:
        return _as_floats(np.load(io.BytesIO(data), allow_pickle=False))
    except (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, tokenize.TokenError):
        raise InputError(f"{name}: is cut short, or holds no array of numbers; save it with numpy.save") from None


def parse_json_matrix(text: str, name: str) -> Floats:
    """Parse a JSON array of arrays of scores. `name` is the file's, for messages."""
    try:
        return _as_floats(json.loads(text))
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{name}: is cut short, or its rows differ; give a row of numbers for each frame") from None


def log_probabilities(scores: ArrayLike, columns: tuple[int, ...]) -> Floats:
    """Convert logits, probabilities or log probabilities to normalised natural logs, as frames by labels.

    `columns` are the numbers of labels that are allowed. The scores may be transposed, or a batch of one. Frames in
    which every label scores the same are the padding of a batch, and are dropped.
    """
    matrix = _as_frames_by_labels(scores, columns)
    frame_best = matrix.max(axis=1, keepdims=True)
    is_padding = _is_padding(matrix)
    is_valid_frame = np.isfinite(frame_best.ravel()) | is_padding
    if not is_valid_frame.all():
        raise InputError(f"frame {np.argmin(is_valid_frame)} of the CTC scores has no valid number; check the model")
    if is_padding.any():
        matrix = matrix[~is_padding]
        frame_best = frame_best[~is_padding]
    with np.errstate(over="ignore", divide="ignore"):
        if _are_probabilities(matrix):
            matrix = np.log(matrix)
            frame_best = np.log(frame_best)
        matrix = np.maximum(matrix - frame_best, _MIN_RELATIVE_LOGP)
    log_totals = np.log(np.exp(matrix).sum(axis=1, keepdims=True))
    return np.ascontiguousarray(matrix - log_totals, np.float32)


def _as_frames_by_labels(scores: ArrayLike, columns: tuple[int, ...]) -> Floats:
    try:
        matrix = _as_floats(scores)
    except (ValueError, TypeError):
        raise InputError("the CTC scores are no array of numbers; give one of frames by labels") from None
    shape = matrix.shape
    if matrix.ndim == 3 and 1 in shape[:2]:  # a batch of one, with the batch axis before or after the frames
        matrix = matrix.reshape(shape[0] * shape[1], shape[2])
    if matrix.ndim == 2 and matrix.shape[1] not in columns and len(matrix) in columns and not _rows_are_frames(matrix):
        matrix = matrix.T
    if matrix.ndim != 2 or matrix.shape[1] not in columns:
        raise InputError(f"the CTC scores have the shape {shape}; give one utterance, as frames by {columns[0]} labels")
    return matrix


def _is_padding(matrix: Floats) -> Bools:
    is_constant: Bools = (matrix == matrix[:, :1]).all(axis=1)
    return is_constant


def _are_probabilities(matrix: Floats) -> bool:
    sums_to_one = np.allclose(matrix.sum(axis=1), 1, atol=_PROBABILITY_SUM_TOLERANCE)
    return bool(matrix.size and matrix.min() >= 0 and sums_to_one)


def _rows_are_frames(matrix: Floats) -> bool:
    """Whether the scores show that they are not transposed, although their rows happen to number as the labels do.

    Normalised scores sum to one over the labels. In others the blank gives it away: its mean score stands out
    among the labels' more than any does among the frames'.
    """
    if not matrix.size:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        for scores in (matrix, np.exp(matrix)):
            by_rows = _are_probabilities(scores[~_is_padding(scores)])
            if by_rows != _are_probabilities(scores.T[~_is_padding(scores.T)]):
                return by_rows
        finite = np.maximum(matrix, _MIN_RELATIVE_LOGP)
        return _lead_of_best(finite.mean(axis=0)) > _lead_of_best(finite.mean(axis=1))


def _lead_of_best(means: Floats) -> float:
    return float(means.max() - np.median(means))


def _as_floats(values: ArrayLike) -> Floats:
    """Convert an array of real numbers to float32. Raises TypeError for any other."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        raise TypeError
    with np.errstate(over="ignore", invalid="ignore"):
        return array.astype(np.float32, copy=False)
