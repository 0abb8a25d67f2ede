"""The state of a CTC beam search: its live tokens, and the word lattice that they have left behind.

A token is a partial path: an LM state, a node of the prefix tree, and the label of the last frame. Each token that
is reached by ending words becomes a lattice node, with an arc for each of those words. The kernels read and write
all of these as numpy records.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bools, Ints, Longs

Records = NDArray[np.void]
Item = TypeVar("Item", bound=np.generic)

# The fields that tokens and arcs have in common: a word, or the start of one.
_WORD_FIELDS = [
    ("source", np.int32),  # the lattice node at which it starts, which has the LM state
    ("tree_node", np.int32),  # its letters, as a node of the graph
    ("first_frame", np.int32),  # the first and the last frame that added a letter to it
    ("last_frame", np.int32),
    ("spelling", np.int32),  # at the OOV node only: its letters, as a row of `Trellis.spellings`
]
TOKEN = np.dtype(
    [
        *_WORD_FIELDS,
        ("label", np.int32),  # of the last frame
        ("score", np.float64),  # of the whole path, without the look-ahead
    ],
    align=True,
)
ARC = np.dtype(
    [
        *_WORD_FIELDS,
        ("target", np.int32),  # the lattice node at which it ends
        ("acoustic", np.float64),  # including the penalties for the letters of OOV words
        ("total", np.float64),  # with the weighted LM score and the word insertion bonus
    ],
    align=True,
)
LATTICE_NODE = np.dtype(
    [
        ("frame", np.int64),
        ("state_hash", np.int64),  # of its LM state
        ("best_arc", np.int64),  # the last arc of the best path to it
        ("score", np.float64),  # of that path
    ],
    align=True,
)
# The letters of an OOV word are a linked list, from its last label back to where it left the tree.
SPELLING = np.dtype(
    [
        ("previous", np.int32),  # the row before, or if negative, the complement (~) of that last tree node
        ("label", np.int32),
        ("hash", np.int64),  # of the whole spelling so far
    ],
    align=True,
)
# The items of `Trellis.counts`.
TOKEN_COUNT, NODE_COUNT, ARC_COUNT, SPELLING_COUNT, FRAME_COUNT = range(5)
START_NODE = 0


class Trellis(NamedTuple):
    """What the search has so far. The last four arrays have one capacity, and grow together."""

    counts: Longs  # how many rows of each array are in use, and how many frames are done
    tokens: Records  # of TOKEN, as many as the beam
    nodes: Records  # of LATTICE_NODE
    states: Ints  # (lattice nodes, state width) LM states
    arcs: Records  # of ARC; all arcs into a node precede any that leaves it
    spellings: Records  # of SPELLING

    def live_tokens(self) -> Records:
        """Return a view of the tokens that survived the last frame."""
        return self.tokens[: self.counts[TOKEN_COUNT]]

    def with_double_capacity(self) -> "Trellis":
        """Return the same trellis with twice the room for its lattice."""
        capacity = 2 * len(self.arcs)
        return self._replace(
            nodes=resize(self.nodes, capacity),
            states=resize(self.states, capacity),
            arcs=resize(self.arcs, capacity),
            spellings=resize(self.spellings, capacity),
        )


def start_trellis(*, start_state: Ints, start_hash: int, blank: int, max_tokens: int, capacity: int) -> Trellis:
    """Return the trellis before the first frame: the start node, and one token there at the root of the tree."""
    trellis = Trellis(
        counts=np.zeros(FRAME_COUNT + 1, np.int64),
        tokens=np.zeros(max_tokens, TOKEN),
        nodes=np.empty(capacity, LATTICE_NODE),
        states=np.empty((capacity, len(start_state)), np.int32),
        arcs=np.empty(capacity, ARC),
        spellings=np.empty(capacity, SPELLING),
    )
    trellis.counts[TOKEN_COUNT] = 1
    trellis.tokens[0]["label"] = blank
    trellis.counts[NODE_COUNT] = 1
    trellis.states[START_NODE] = start_state
    start = trellis.nodes[START_NODE]
    start["frame"] = 0
    start["state_hash"] = start_hash
    start["score"] = 0.0
    return trellis


def resize(rows: NDArray[Item], length: int) -> NDArray[Item]:
    """Return a longer copy of an array, whose new rows are not initialised."""
    longer = np.empty((length, *rows.shape[1:]), rows.dtype)
    longer[: len(rows)] = rows
    return longer


@kernel()
def best_path_to(nodes: Records, arcs: Records, node: int) -> Longs:
    """Return the arcs of the best path from the start to a lattice node."""
    path = [0][:0]  # numba infers a list's type from its first item
    while node != START_NODE:
        path.append(nodes[node]["best_arc"])
        node = arcs[path[-1]]["source"]
    return np.array(path[::-1], np.int64)


@kernel()
def arcs_reaching(arcs: Records, end_node: int) -> Bools:
    """Return whether each arc is on a path to `end_node`, which is the last lattice node."""
    arc_reaches_end = np.zeros(len(arcs), np.bool_)
    node_reaches_end = np.zeros(end_node + 1, np.bool_)
    node_reaches_end[end_node] = True
    for arc in range(len(arcs) - 1, -1, -1):
        if node_reaches_end[arcs[arc]["target"]]:
            arc_reaches_end[arc] = True
            node_reaches_end[arcs[arc]["source"]] = True
    return arc_reaches_end
