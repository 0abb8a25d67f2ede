"""Whisper's encoder as an ONNX graph, for any even number of feature frames up to a full window."""

from pathlib import Path

import numpy as np

from relisten.acoustic.neural.checkpoint import Checkpoint
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_graph import RUNTIME_DOMAIN, GraphWriter, writing_graph
from relisten.acoustic.neural.whisper.dimensions import Dimensions
from relisten.common.progress import track


def write_encoder_graph(checkpoint: Checkpoint, sizes: Dimensions, path: Path) -> None:
    """The graph maps `features` (1 x frames x mel bands) to `states` (1 x frames / 2 x width)."""
    with writing_graph(path) as graph:
        builder = _EncoderBuilder(graph, checkpoint, sizes)
        states = builder.embedding(graph.input("features", 1, "frames", sizes.mel_bands))
        for layer in track(range(sizes.encoder_layers), "converting the encoder"):
            states = graph.node("Add", states, builder.attention(states, f"encoder.layers.{layer}"))
            states = graph.node("Add", states, builder.feed_forward(states, f"encoder.layers.{layer}"))
        graph.output("states", builder.norm(states, "encoder.layer_norm"))


class _EncoderBuilder:
    def __init__(self, graph: GraphWriter, checkpoint: Checkpoint, sizes: Dimensions) -> None:
        self._node = graph.node
        self._tensor = checkpoint.tensor
        self._sizes = sizes

    def embedding(self, features: str) -> str:
        sizes = self._sizes
        channels = self._node("Transpose", features, perm=[0, 2, 1])
        channels = self._convolution(channels, "encoder.conv1", sizes.mel_bands, stride=1)
        channels = self._convolution(channels, "encoder.conv2", sizes.width, stride=2)
        states = self._node("Transpose", channels, perm=[0, 2, 1])
        positions = self._tensor("encoder.embed_positions.weight", sizes.audio_positions, sizes.width)
        length = self._node("Shape", states, start=1, end=2)
        return self._node("Add", states, self._node("Slice", positions, np.zeros(1, np.int64), length))

    def attention(self, states: str, layer: str) -> str:
        width = self._sizes.width
        normalised = self.norm(states, f"{layer}.self_attn_layer_norm")
        queries = self._linear(normalised, f"{layer}.self_attn.q_proj", width, width)
        keys = self._product(normalised, self._tensor(f"{layer}.self_attn.k_proj.weight", width, width))
        values = self._linear(normalised, f"{layer}.self_attn.v_proj", width, width)
        heads = self._sizes.heads
        attended = self._node("MultiHeadAttention", queries, keys, values, num_heads=heads, domain=RUNTIME_DOMAIN)
        return self._linear(attended, f"{layer}.self_attn.out_proj", width, width)

    def feed_forward(self, states: str, layer: str) -> str:
        width = self._sizes.width
        hidden_width = self._sizes.encoder_hidden_width
        hidden = self._linear(self.norm(states, f"{layer}.final_layer_norm"), f"{layer}.fc1", hidden_width, width)
        return self._linear(self._node("Gelu", hidden, domain=RUNTIME_DOMAIN), f"{layer}.fc2", width, hidden_width)

    def norm(self, states: str, name: str) -> str:
        gain = self._tensor(f"{name}.weight", self._sizes.width)
        return self._node("LayerNormalization", states, gain, self._tensor(f"{name}.bias", self._sizes.width))

    def _convolution(self, channels: str, name: str, inputs: int, stride: int) -> str:
        weight = self._tensor(f"{name}.weight", self._sizes.width, inputs, 3)
        bias = self._tensor(f"{name}.bias", self._sizes.width)
        convolved = self._node("Conv", channels, weight, bias, pads=[1, 1], strides=[stride])
        return self._node("Gelu", convolved, domain=RUNTIME_DOMAIN)

    def _linear(self, states: str, name: str, outputs: int, inputs: int) -> str:
        product = self._product(states, self._tensor(f"{name}.weight", outputs, inputs))
        return self._node("Add", product, self._tensor(f"{name}.bias", outputs))

    def _product(self, states: str, weight: Floats) -> str:
        return self._node("MatMul", states, weight.T)
