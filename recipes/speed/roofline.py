"""A program that measures how near Whisper's network comes to this machine's limits, on one thread.

Its argument is the engine's name, and it prints JSON. The limits are those of numpy's BLAS: the float32 operations a
second of a large matrix product, and the bytes a second of a matrix-vector product that fits in no cache. Every time
is the least CPU time of a few tries.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from relisten.acoustic.neural.whisper.dimensions import Dimensions
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.acoustic.neural.whisper.token_tree import NO_PARENT, TokenTree

_PRODUCT_SIDE = 1536
_STREAMED_SHAPE = (20_000, 2048)
# A greedy step, a beam's step and a batch of detours, each after so many tokens.
_STEP_ROWS = (1, 5, 48)
_EARLIER_TOKENS = 60
_ANY_TOKEN = 300


def _measure(network: WhisperNetwork) -> dict[str, object]:
    noise = np.random.default_rng(0).normal(0, 0.1, network.window_samples).astype(np.float32)
    tree = network.token_tree(network.encode(noise))
    tree.extend([_ANY_TOKEN] * _EARLIER_TOKENS, range(NO_PARENT, _EARLIER_TOKENS - 1), scored=[])
    step_weights = _step_weights(network.sizes)
    steps = [
        {
            "rows": rows,
            "seconds": _least_cpu_s(partial(_step, tree, rows), tries=10),
            "operations": 2 * rows * step_weights,
            "bytes": step_weights,
        }
        for rows in _STEP_ROWS
    ]
    square = np.ones((_PRODUCT_SIDE, _PRODUCT_SIDE), np.float32)
    streamed = np.ones(_STREAMED_SHAPE, np.float32)
    return {
        "peak_operations_per_s": 2 * _PRODUCT_SIDE**3 / _least_cpu_s(lambda: square @ square, tries=8),
        "peak_bytes_per_s": streamed.nbytes / _least_cpu_s(lambda: streamed @ streamed[0], tries=10),
        "encoder": {
            "seconds": _least_cpu_s(partial(network.encode, noise), tries=2),
            "operations": 2 * _encoder_multiply_adds(network.sizes),
        },
        "steps": steps,
    }


def _step(tree: TokenTree, rows: int) -> None:
    tree.extend([_ANY_TOKEN] * rows, [_EARLIER_TOKENS - 1] * rows)
    tree.truncate(_EARLIER_TOKENS)


def _encoder_multiply_adds(sizes: Dimensions) -> int:
    """Those of a full window, with the decoder's cross-attention keys and values."""
    width = sizes.width
    convolutions = 6 * sizes.mel_bands * width + 3 * width**2
    layer = 4 * width**2 + 2 * width * sizes.encoder_hidden_width + 2 * sizes.audio_positions * width
    keys_and_values = sizes.decoder_layers * 2 * width**2
    return sizes.audio_positions * (convolutions + sizes.encoder_layers * layer + keys_and_values)


def _step_weights(sizes: Dimensions) -> int:
    """How many int8 values a step reads: the weights, and the audio's keys and values."""
    width = sizes.width
    layer = 6 * width**2 + 2 * width * sizes.decoder_hidden_width + 2 * sizes.audio_positions * width
    return sizes.decoder_layers * layer + sizes.vocabulary_size * width


def _least_cpu_s(work: Callable[[], object], tries: int) -> float:
    times_s = []
    for _ in range(tries):
        started = time.process_time()
        work()
        times_s.append(time.process_time() - started)
    return min(times_s)


if __name__ == "__main__":
    json.dump(_measure(WhisperNetwork.open(sys.argv[1])), sys.stdout)
