"""Word times from Whisper's cross-attention, by dynamic time warping (DTW)."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relisten.acoustic.neural.segmenting import FRAME_S
from relisten.acoustic.neural.whisper.encoder import POSITION_S
from relisten.acoustic.neural.whisper.token_tree import TokenTree
from relisten.common.compiling import kernel
from relisten.decoder.first_pass.whisper.anchor import Anchor, has_letters
from relisten.lm.arrays import Bools, Floats, Longs

# A start and an end, in seconds.
Span = tuple[float, float]

_LEAST_DEVIATION = 1e-9
# The VAD notices speech about this late.
_VAD_LAG_S = 0.06
# The longest that a word is taken to last where the VAD heard none.
_WORD_IN_SILENCE_S = 0.5


def word_times(
    anchor: Anchor, tree: TokenTree, token_bytes: Sequence[bytes], is_speech: Bools, known_tokens: int = 0
) -> list[Span]:
    """The start and end of each of the anchor's words in its window. `is_speech` has the window's VAD frames.

    The warping gives every pause to some token. A word ends where its punctuation starts, and the VAD trims the rest.
    The last `known_tokens` of the prompt were spoken in the window too, so they take their share of it.
    """
    nodes = [prediction.node for prediction in anchor.predictions]
    attention = tree.alignment([*range(nodes[0] - known_tokens, nodes[0]), *nodes])
    token_starts_s = (_token_start_frames(attention)[known_tokens:] * POSITION_S).tolist()
    spans = []
    for first, end in pairwise(anchor.word_starts):
        while end > first + 1 and not has_letters(token_bytes[anchor.tokens[end - 1]]):
            end -= 1
        spans.append(_without_pauses(token_starts_s[first], token_starts_s[end], is_speech))
    return spans


def _without_pauses(start_s: float, end_s: float, is_speech: Bools) -> Span:
    """The span, cut down to its longest run of speech if it has any."""
    first_frame = int(start_s / FRAME_S)
    flags = is_speech[first_frame : math.ceil(end_s / FRAME_S)]
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2) + first_frame
    if not len(runs):
        return max(start_s, end_s - _WORD_IN_SILENCE_S), end_s
    run_start, run_end = runs[np.argmax(runs[:, 1] - runs[:, 0])].tolist()
    return max(start_s, run_start * FRAME_S - _VAD_LAG_S), min(end_s, run_end * FRAME_S)


def _token_start_frames(attention: Floats) -> Longs:
    """The encoder frame at which each token starts, given the alignment heads' weights, heads x tokens x frames."""
    deviations = np.maximum(attention.std(axis=1, keepdims=True), _LEAST_DEVIATION)
    standardised = (attention - attention.mean(axis=1, keepdims=True)) / deviations
    return _warp(np.ascontiguousarray(standardised.mean(axis=0), np.float32))


@kernel()
def _warp(affinity: Floats) -> Longs:
    """The first frame of each token on the monotonic path of the greatest summed `affinity`, tokens x frames."""
    tokens, frames = affinity.shape
    totals = np.full((tokens + 1, frames + 1), -np.inf, np.float32)
    totals[0, 0] = 0
    for token in range(tokens):
        for frame in range(frames):
            before = max(totals[token, frame], totals[token, frame + 1], totals[token + 1, frame])
            totals[token + 1, frame + 1] = before + affinity[token, frame]
    starts = np.zeros(tokens, np.int64)
    token = tokens - 1
    frame = frames - 1
    while token >= 0 and frame >= 0:
        starts[token] = frame
        diagonal = totals[token, frame]
        previous_token = totals[token, frame + 1]
        previous_frame = totals[token + 1, frame]
        if diagonal >= max(previous_token, previous_frame):
            token -= 1
            frame -= 1
        elif previous_token > previous_frame:
            token -= 1
        else:
            frame -= 1
    return starts
