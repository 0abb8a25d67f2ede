"""Whisper's decoder over a tree of tokens.

A prompt, the beams of a search and teacher-forced branches are all nodes of one tree, with one self-attention cache
that is never reordered.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relisten.acoustic.neural.activations import gelu_in_place, layer_norm
from relisten.acoustic.neural.int8_linear import Multiplier
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.whisper.cross_attention import AudioMemory
from relisten.acoustic.neural.whisper.decoder_weights import DecoderWeights
from relisten.acoustic.neural.whisper.dimensions import HEAD_WIDTH
from relisten.acoustic.neural.whisper.tree_attention import attend_to_ancestors

Scalar = TypeVar("Scalar", bound=np.generic)

NO_PARENT = -1

# Room that is never written takes no memory, so the cache starts large and is rarely copied.
_FIRST_CAPACITY_NODES = 1024


@dataclass(frozen=True, eq=False)
class EncodedAudio:
    """One window as the decoder sees it: each layer's cross-attention keys and values."""

    layers: Sequence[AudioMemory]
    frames: int
    """How many 20 ms frames the audio itself fills."""


class TokenTree:
    """The decoder's state for one window. A node attends to its ancestors, and its position is its depth."""

    def __init__(
        self,
        weights: DecoderWeights,
        audio: EncodedAudio,
        alignment_heads: Sequence[tuple[int, int]],
        multiplier: Multiplier,
    ) -> None:
        self._weights = weights
        self._audio = audio
        self._alignment_heads = alignment_heads
        self._apply = multiplier
        self._size = 0
        width = weights.position_embeddings.shape[1]
        self._parents = np.empty(0, np.int64)
        self._depths = np.empty(0, np.int64)
        self._caches = [np.empty((0, 2, width), np.float32) for _ in weights.layers]
        self._alignment_queries = np.empty((0, len(alignment_heads), HEAD_WIDTH), np.float32)
        self._final_states = np.empty((0, width), np.float32)

    def __len__(self) -> int:
        return self._size

    def extend(self, tokens: ArrayLike, parents: ArrayLike, scored: ArrayLike | None = None) -> Floats:
        """Append a node for each token, numbered on from `len(self)`, and return logits for the token after it.

        A parent is any earlier node, even one of this call, or NO_PARENT. `scored` lists the rows of this call that
        get logits (rows x vocabulary); by default all do.
        """
        token_ids = np.asarray(tokens, np.int64)
        first = self._size
        nodes = slice(first, first + len(token_ids))
        self._link(token_ids, np.asarray(parents, np.int64))
        states = self._weights.position_embeddings[self._depths[nodes]] + self._weights.token_embeddings[token_ids]
        cross_queries = [self._run_layer(number, states, first) for number in range(len(self._weights.layers))]
        for index, (layer, head) in enumerate(self._alignment_heads):
            self._alignment_queries[nodes, index] = cross_queries[layer][:, head * HEAD_WIDTH : (head + 1) * HEAD_WIDTH]
        self._final_states[nodes] = layer_norm(states, self._weights.final_norm)
        self._size = nodes.stop
        new_nodes = np.arange(first, nodes.stop)
        return self.logits(new_nodes if scored is None else new_nodes[np.asarray(scored, np.int64)])

    def logits(self, nodes: ArrayLike) -> Floats:
        """The logits (nodes x vocabulary) after any nodes of the tree. It costs only the last projection."""
        states = self._final_states[: self._size][np.asarray(nodes, np.int64)]
        return self._apply(self._weights.vocabulary, states)[:, : len(self._weights.token_embeddings)]

    def logit(self, node: int, token: int) -> float:
        """One of those logits, for a tiny part of the cost."""
        if not (0 <= node < self._size and 0 <= token < len(self._weights.token_embeddings)):
            raise ValueError(f"there is no logit for token {token} after node {node}")
        return self._weights.vocabulary.one_output(self._final_states[node : node + 1], token)

    def truncate(self, size: int) -> None:
        """Drop the nodes from `size` on."""
        if not 0 <= size <= self._size:
            raise ValueError(f"cannot keep {size} of {self._size} nodes")
        self._size = size

    def alignment(self, nodes: ArrayLike) -> Floats:
        """The alignment heads' cross-attention weights (heads x nodes x frames), normalised over the audio's frames.

        A node's row shows where the decoder listened to predict the token after it.
        """
        queries = self._alignment_queries[: self._size][np.asarray(nodes, np.int64)]
        return np.stack(
            [
                self._audio.layers[layer].weights(head, queries[:, index].copy(), self._audio.frames)
                for index, (layer, head) in enumerate(self._alignment_heads)
            ]
        )

    def _run_layer(self, number: int, states: Floats, first_node: int) -> Floats:
        """Update `states` in place, and return the layer's cross-attention queries."""
        layer = self._weights.layers[number]
        projections = self._apply(layer.self_query_key_value, layer_norm(states, layer.norms[0]))
        attended = attend_to_ancestors(projections, self._caches[number], self._parents, self._depths, first_node)
        states += self._apply(layer.self_output, attended)
        queries = self._apply(layer.cross_query, layer_norm(states, layer.norms[1]))
        states += self._apply(layer.cross_output, self._audio.layers[number].attend(queries))
        hidden = self._apply(layer.expansion, layer_norm(states, layer.norms[2]))
        gelu_in_place(hidden)
        states += self._apply(layer.contraction, hidden)
        return queries

    def _link(self, tokens: NDArray[np.int64], parents: NDArray[np.int64]) -> None:
        """Record the new nodes' parents and depths. The kernels check no bounds, so everything is checked here."""
        if tokens.ndim != 1 or tokens.shape != parents.shape:
            raise ValueError("every token needs one parent")
        self._reserve(self._size + len(tokens))
        for node, (token, parent) in enumerate(zip(tokens.tolist(), parents.tolist(), strict=True), start=self._size):
            if not 0 <= token < len(self._weights.token_embeddings):
                raise ValueError(f"token {token} is not in the vocabulary")
            if not NO_PARENT <= parent < node:
                raise ValueError(f"the parent of node {node} must be an earlier node, not {parent}")
            depth = 0 if parent == NO_PARENT else self._depths[parent] + 1
            if depth >= len(self._weights.position_embeddings):
                raise ValueError(f"a path cannot be longer than {depth} tokens")
            self._parents[node] = parent
            self._depths[node] = depth

    def _reserve(self, nodes: int) -> None:
        if nodes <= len(self._parents):
            return
        capacity = max(_FIRST_CAPACITY_NODES, 2 * nodes)

        def grown(array: NDArray[Scalar]) -> NDArray[Scalar]:
            larger = np.empty((capacity, *array.shape[1:]), array.dtype)
            larger[: self._size] = array[: self._size]
            return larger

        self._parents = grown(self._parents)
        self._depths = grown(self._depths)
        self._caches = [grown(cache) for cache in self._caches]
        self._alignment_queries = grown(self._alignment_queries)
        self._final_states = grown(self._final_states)
