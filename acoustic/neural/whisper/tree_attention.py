"""Self-attention in a tree of tokens. A node reads its ancestors in place, so the rest of the tree costs nothing."""

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.neural.activations import softmax_in_place
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.whisper.dimensions import HEAD_WIDTH
from relisten.common.compiling import kernel


@kernel(nogil=True, fastmath=True)
def attend_to_ancestors(
    projections: Floats, cache: Floats, parents: NDArray[np.int64], depths: NDArray[np.int64], first_node: int
) -> Floats:
    """Store the keys and values of new nodes, and return their attended values (rows x width).

    `projections` holds a query, a key and a value side by side for each node from `first_node` on. `cache` is
    capacity x 2 x width: a key and a value. `parents` and `depths` are by node, and already cover the new ones.
    """
    rows = len(projections)
    width = cache.shape[2]
    heads = width // HEAD_WIDTH
    attended = np.zeros((rows, width), np.float32)
    for row in range(rows):
        node = first_node + row
        for column in range(width):
            cache[node, 0, column] = projections[row, np.uint64(width + column)]
            cache[node, 1, column] = projections[row, np.uint64(2 * width + column)]
        length = depths[node] + 1
        scores = np.empty((heads, length), np.float32)
        ancestor = node
        for step in range(length):
            for head in range(heads):
                score = np.float32(0)
                for offset in range(HEAD_WIDTH):
                    # Unsigned indices spare the check for negative ones, which would stop vectorisation.
                    channel = np.uint64(head * HEAD_WIDTH + offset)
                    score += projections[row, channel] * cache[ancestor, 0, channel]
                scores[head, step] = score
            ancestor = parents[ancestor]
        softmax_in_place(scores, length)
        ancestor = node
        for step in range(length):
            for head in range(heads):
                weight = scores[head, step]
                for offset in range(HEAD_WIDTH):
                    channel = np.uint64(head * HEAD_WIDTH + offset)
                    attended[row, channel] += weight * cache[ancestor, 1, channel]
            ancestor = parents[ancestor]
    return attended
