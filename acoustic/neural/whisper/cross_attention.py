"""The decoder's attention to the audio. Keys and values are packed once as int8 matrices, which every step streams."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.neural.activations import softmax_in_place
from relisten.acoustic.neural.int8_product import PANEL_COLUMNS, PANELS_PER_GROUP, Floats, multiply, padded, quantise
from relisten.acoustic.neural.whisper.dimensions import HEAD_WIDTH
from relisten.common.compiling import kernel

_NEVER_ATTENDED = -1e30


class AudioMemory(NamedTuple):
    """One layer's keys and values. For each head, keys are a matrix with a column for each (padded) position."""

    keys: NDArray[np.int8]
    key_scales: Floats
    log_counts: Floats
    """Added to the scores, so that one position can stand for many; padding stands for none."""
    values: NDArray[np.int8]
    value_scales: Floats
    value_means: Floats

    @classmethod
    def packed(cls, keys_and_values: Floats, log_counts: Floats) -> "AudioMemory":
        """Pack positions x (2 x width) projections of the encoder's states, which are overwritten."""
        heads = keys_and_values.shape[1] // (2 * HEAD_WIDTH)
        positions = padded(len(log_counts))
        # Softmax ignores the keys' mean, and the values' mean can be added afterwards, so neither need be rounded.
        means = keys_and_values.mean(axis=0)
        keys_and_values -= means
        memory = cls(
            keys=np.zeros((heads, positions // PANEL_COLUMNS, HEAD_WIDTH, PANEL_COLUMNS), np.int8),
            key_scales=np.zeros((heads, positions), np.float32),
            log_counts=np.pad(log_counts, (0, positions - len(log_counts)), constant_values=_NEVER_ATTENDED),
            values=np.zeros((heads, PANELS_PER_GROUP, positions, PANEL_COLUMNS), np.int8),
            value_scales=np.zeros((heads, HEAD_WIDTH), np.float32),
            value_means=means.reshape(2, heads, HEAD_WIDTH)[1],
        )
        keys, values = keys_and_values.reshape(-1, 2, heads, HEAD_WIDTH).transpose(1, 2, 0, 3)
        for head in range(heads):
            quantise(np.ascontiguousarray(keys[head]).T.copy(), memory.keys[head], memory.key_scales[head])
            quantise(values[head].copy(), memory.values[head], memory.value_scales[head])
        return memory

    def attend(self, queries: Floats) -> Floats:
        """The attended values (rows x width) for `queries` (rows x width)."""
        return _attend(queries, *self)

    def weights(self, head: int, queries: Floats, positions: int) -> Floats:
        """One head's attention for its `queries` (rows x HEAD_WIDTH), normalised over the first `positions`."""
        scores = np.empty((len(queries), len(self.log_counts)), np.float32)
        multiply(queries, self.keys[head], self.key_scales[head], self.log_counts, scores, 0, self.keys.shape[1])
        softmax_in_place(scores, positions)
        return scores[:, :positions]


@kernel(nogil=True)
def _attend(
    queries: Floats,
    keys: NDArray[np.int8],
    key_scales: Floats,
    log_counts: Floats,
    values: NDArray[np.int8],
    value_scales: Floats,
    value_means: Floats,
) -> Floats:
    rows, width = queries.shape
    attended = np.empty((rows, width), np.float32)
    head_rows = np.empty((rows, HEAD_WIDTH), np.float32)
    scores = np.empty((rows, len(log_counts)), np.float32)
    # Not a literal, for which numba would compile `multiply` again.
    first_panel: Any = np.int64(0)
    for head in range(len(keys)):
        for row in range(rows):
            for column in range(HEAD_WIDTH):
                head_rows[row, column] = queries[row, head * HEAD_WIDTH + column]
        multiply(head_rows, keys[head], key_scales[head], log_counts, scores, first_panel, keys.shape[1])
        softmax_in_place(scores, len(log_counts))
        multiply(scores, values[head], value_scales[head], value_means[head], head_rows, first_panel, values.shape[1])
        for row in range(rows):
            for column in range(HEAD_WIDTH):
                attended[row, head * HEAD_WIDTH + column] = head_rows[row, column]
    return attended
