"""wav2vec2's transformer and output layer as an ONNX graph, with int8 products.

A few of its layer norms' gains are many times the others, and their channels would use up the range of a byte. So the
products that follow a norm take it with evened gains and no bias, and the rest is folded into their weights.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from relisten.acoustic.neural.checkpoint import Checkpoint
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_graph import RUNTIME_DOMAIN, GraphWriter, writing_graph
from relisten.acoustic.neural.onnx_int8 import QuantisedRows, int8_product, quantise_gelu_rows, quantise_rows
from relisten.acoustic.neural.wav2vec2.architecture import Architecture
from relisten.common.progress import track

_ENCODER = "wav2vec2.encoder"
_PROJECTION = "wav2vec2.feature_projection"
# The length and the direction of a weight-normalised tensor, as older and newer versions of PyTorch name them.
_OLD_WEIGHT_NORM_KEYS = ("weight_g", "weight_v")
_NEW_WEIGHT_NORM_KEYS = ("parametrizations.weight.original0", "parametrizations.weight.original1")
_ADAPTER_NORM_EPSILON = 1e-5
_SMALLEST_SCALE = 1e-4


def write_transformer_graph(checkpoint: Checkpoint, architecture: Architecture, path: Path) -> None:
    """Write the graph from `features` (1 x frames x channels) to `logits` (1 x frames x labels)."""
    with writing_graph(path) as graph:
        builder = _TransformerBuilder(graph, checkpoint, architecture)
        channels = architecture.convolutions[-1].channels
        states = builder.projection(graph.input("features", np.float32, 1, "frames", channels), channels)
        states = graph.node("Add", states, builder.position_embedding(states))
        # A norm comes before each block, and one after the last. The two variants only name them in another order.
        layers = [f"{_ENCODER}.layers.{layer}" for layer in range(architecture.layers)]
        norms = [f"{layer}.{norm}" for layer in layers for norm in ("layer_norm", "final_layer_norm")]
        norms.insert(len(norms) if architecture.is_pre_norm else 0, f"{_ENCODER}.layer_norm")
        for index in track(range(len(layers)), "converting the transformer"):
            states = builder.layer(states, layers[index], norms[2 * index], norms[2 * index + 1])
        states = builder.norm(states, norms[-1])
        graph.output("logits", builder.float_linear(states, "lm_head", architecture.label_count, architecture.width))


class _TransformerBuilder:
    def __init__(self, graph: GraphWriter, checkpoint: Checkpoint, architecture: Architecture) -> None:
        self._graph = graph
        self._node = graph.node
        self._checkpoint = checkpoint
        self._tensor = checkpoint.tensor
        self._architecture = architecture
        self._width = architecture.width

    def projection(self, features: str, channels: int) -> str:
        normalised = self._layer_norm(features, f"{_PROJECTION}.layer_norm", channels, self._architecture.norm_epsilon)
        return self.float_linear(normalised, f"{_PROJECTION}.projection", self._width, channels)

    def position_embedding(self, states: str) -> str:
        name = f"{_ENCODER}.pos_conv_embed.conv"
        kernel = self._architecture.position_kernel
        convolved = self._node(
            "Conv",
            self._node("Transpose", states, perm=[0, 2, 1]),
            self._position_weight(name),
            self._tensor(f"{name}.bias", self._width),
            group=self._architecture.position_groups,
            pads=[kernel // 2, (kernel - 1) // 2],
        )
        return self._node("Transpose", self._node("Gelu", convolved, domain=RUNTIME_DOMAIN), perm=[0, 2, 1])

    def layer(self, states: str, name: str, attention_norm: str, feed_forward_norm: str) -> str:
        states = self._residual(states, self._attention, f"{name}.attention", attention_norm)
        states = self._residual(states, self._feed_forward, f"{name}.feed_forward", feed_forward_norm)
        if self._architecture.adapter_width:
            states = self._node("Add", states, self._adapter(states, f"{name}.adapter_layer"))
        return states

    def norm(self, states: str, name: str) -> str:
        return self._layer_norm(states, name, self._width, self._architecture.norm_epsilon)

    def float_linear(self, rows: str, name: str, outputs: int, inputs: int) -> str:
        """A layer that is too small for int8 to save time."""
        product = self._node("MatMul", rows, self._tensor(f"{name}.weight", outputs, inputs).T)
        return self._node("Add", product, self._tensor(f"{name}.bias", outputs))

    def _position_weight(self, name: str) -> Floats:
        kernel = self._architecture.position_kernel
        shape = (self._width, self._width // self._architecture.position_groups, kernel)
        is_old = f"{name}.{_OLD_WEIGHT_NORM_KEYS[0]}" in self._checkpoint
        length_key, direction_key = _OLD_WEIGHT_NORM_KEYS if is_old else _NEW_WEIGHT_NORM_KEYS
        lengths = self._tensor(f"{name}.{length_key}", 1, 1, kernel)
        directions = self._tensor(f"{name}.{direction_key}", *shape)
        norms = np.sqrt(np.square(directions).sum(axis=(0, 1), dtype=np.float64))
        return np.asarray(directions * (lengths / norms), np.float32)

    def _residual(self, states: str, block: Callable[[str, str, str], str], name: str, norm: str) -> str:
        skipping = states if self._architecture.is_pre_norm else self.norm(states, norm)
        return self._node("Add", skipping, block(states, name, norm))

    def _attention(self, states: str, name: str, norm: str) -> str:
        width = self._width
        attended = self._node(
            "MultiHeadAttention",
            *self._linears_after_norm(states, norm, [f"{name}.{part}_proj" for part in "qkv"], width),
            num_heads=self._architecture.heads,
            domain=RUNTIME_DOMAIN,
        )
        return self._int8_linear(quantise_rows(self._graph, attended), f"{name}.out_proj", width, width)

    def _feed_forward(self, states: str, name: str, norm: str) -> str:
        hidden_width = self._architecture.hidden_width
        [expanded] = self._linears_after_norm(states, norm, [f"{name}.intermediate_dense"], hidden_width)
        hidden = quantise_gelu_rows(self._graph, self._node("Gelu", expanded, domain=RUNTIME_DOMAIN))
        return self._int8_linear(hidden, f"{name}.output_dense", self._width, hidden_width)

    def _linears_after_norm(self, states: str, norm: str, names: Sequence[str], outputs: int) -> list[str]:
        """The outputs of some layers over one norm. Each channel's scale is shared evenly by its gain and weights."""
        gains = self._tensor(f"{norm}.weight", self._width)
        norm_biases = self._tensor(f"{norm}.bias", self._width)
        weights = [self._tensor(f"{name}.weight", outputs, self._width) for name in names]
        channel_scales = np.abs(gains) * np.sqrt(np.square(weights).mean(axis=(0, 1)))
        evened_gains = np.maximum(np.sqrt(channel_scales), _SMALLEST_SCALE)
        evened = self._node("LayerNormalization", states, evened_gains, epsilon=self._architecture.norm_epsilon)
        rows = quantise_rows(self._graph, evened)
        results = []
        for name, weight in zip(names, weights, strict=True):
            biases = self._tensor(f"{name}.bias", outputs) + (weight * norm_biases).sum(axis=1)
            results.append(self._node("Add", int8_product(self._graph, rows, weight * (gains / evened_gains)), biases))
        return results

    def _adapter(self, states: str, name: str) -> str:
        adapter_width = self._architecture.adapter_width
        normalised = self._layer_norm(states, f"{name}.norm", self._width, _ADAPTER_NORM_EPSILON)
        hidden = self._node("Relu", self.float_linear(normalised, f"{name}.linear_1", adapter_width, self._width))
        return self.float_linear(hidden, f"{name}.linear_2", self._width, adapter_width)

    def _layer_norm(self, rows: str, name: str, width: int, epsilon: float) -> str:
        gains = self._tensor(f"{name}.weight", width)
        return self._node("LayerNormalization", rows, gains, self._tensor(f"{name}.bias", width), epsilon=epsilon)

    def _int8_linear(self, rows: QuantisedRows, name: str, outputs: int, inputs: int) -> str:
        product = int8_product(self._graph, rows, self._tensor(f"{name}.weight", outputs, inputs))
        return self._node("Add", product, self._tensor(f"{name}.bias", outputs))
