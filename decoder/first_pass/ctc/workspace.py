"""The scratch arrays in which the CTC beam search works on one frame."""

from typing import NamedTuple

import numpy as np

from relisten.decoder.first_pass.ctc.trellis import TOKEN, Records
from relisten.lm.arrays import Bytes, Floats, Ints, Longs

# The most labels that are tried in one frame.
MAX_ACTIVE_LABELS = 32
# Stands for no index: an empty slot, or no label, word end or node.
NONE = -1
_MIN_SLOTS = 16
# The stages of a batch of LM queries that the kernel's caller answers.
NO_QUERIES, ASKED, ANSWERED = range(3)

# A candidate is a token of the next frame before pruning. These are its fields beyond those of a TOKEN.
_CANDIDATE = np.dtype(
    [
        ("key", np.int64),  # a hash of its LM state, tree node and label; paths with one key merge
        ("rank", np.float64),  # its score with the look-ahead, by which it is pruned
        ("slot", np.int32),  # where it is in the hash table
        ("oov_label", np.int32),  # the label that is still to be added to its OOV spelling, or NONE
        ("word_end", np.int32),  # the word end on its best path, or NONE
        ("new_node", np.int32),  # the lattice node that it has become, or NONE
    ],
    align=True,
)
# A word end is a path that ends a word in this frame. It becomes an arc if its candidate becomes a lattice node.
_WORD_END = np.dtype(
    [
        ("token", np.int32),  # whose word ends
        ("candidate", np.int32),  # that it reaches
        ("acoustic", np.float64),  # the whole path's score without this word's LM score and bonus
        ("total", np.float64),  # and with them
    ],
    align=True,
)


class LmQueries(NamedTuple):
    """A batch of LM queries, with a row for each token: what its word would score if it ended now."""

    states: Ints  # (tokens, state width)
    words: Ints
    logp: Floats
    ngram_lengths: Bytes  # which the LM fills in and the search ignores
    next_states: Ints  # (tokens, state width)
    next_hashes: Longs
    stage: Longs  # one item


class Workspace(NamedTuple):
    """Room for the most that one frame can need. Only `slots` matters between frames, when it must be empty."""

    labels: Longs  # the active labels
    candidates: Records
    next_tokens: Records  # per candidate: its TOKEN
    slots: Ints  # an open-addressing hash table of the candidates, whose size is a power of two
    word_ends: Records
    survivors: Ints  # the candidates that are left after pruning


def new_queries(*, max_tokens: int, state_width: int) -> LmQueries:
    """Allocate the LM queries for a beam of `max_tokens`."""
    return LmQueries(
        states=np.empty((max_tokens, state_width), np.int32),
        words=np.empty(max_tokens, np.int32),
        logp=np.empty(max_tokens, np.float32),
        ngram_lengths=np.empty(max_tokens, np.uint8),
        next_states=np.empty((max_tokens, state_width), np.int32),
        next_hashes=np.empty(max_tokens, np.int64),
        stage=np.array([NO_QUERIES], np.int64),
    )


def new_workspace(*, max_tokens: int, label_count: int) -> Workspace:
    """Allocate the workspace for a beam of `max_tokens` over a network with `label_count` labels."""
    active_labels = min(MAX_ACTIVE_LABELS, label_count)
    max_candidates = max_tokens * active_labels
    slot_count = _MIN_SLOTS
    while slot_count <= 2 * max_candidates:
        slot_count *= 2
    return Workspace(
        labels=np.empty(active_labels, np.int64),
        candidates=np.empty(max_candidates, _CANDIDATE),
        next_tokens=np.empty(max_candidates, TOKEN),
        slots=np.full(slot_count, NONE, np.int32),
        word_ends=np.empty(max_candidates, _WORD_END),
        survivors=np.empty(max_tokens, np.int32),
    )
