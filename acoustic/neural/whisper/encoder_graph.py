"""Whisper's encoder as an ONNX graph, over any selection of a window's positions."""

from pathlib import Path

import numpy as np

from relisten.acoustic.neural.checkpoint import Checkpoint
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.onnx_graph import RUNTIME_DOMAIN, GraphWriter, writing_graph
from relisten.acoustic.neural.onnx_int8 import QuantisedRows, int8_product, quantise_gelu_rows, quantise_rows
from relisten.acoustic.neural.whisper.dimensions import HEAD_WIDTH, Dimensions
from relisten.common.progress import track

_SCORE_SCALE = HEAD_WIDTH**-0.5


def write_encoder_graph(checkpoint: Checkpoint, sizes: Dimensions, path: Path) -> None:
    """Write the graph, whose output `states` is 1 x rows x width.

    Its convolutions turn `features` (1 x frames x mel bands) into a vector for every two frames. For each row,
    `sources` picks one of those, `positions` picks a position embedding, and `log_counts` is added to every
    attention score for that row.
    """
    with writing_graph(path) as graph:
        builder = _EncoderBuilder(graph, checkpoint, sizes)
        states = builder.embedding(
            graph.input("features", np.float32, 1, "frames", sizes.mel_bands),
            graph.input("sources", np.int64, "rows"),
            graph.input("positions", np.int64, "rows"),
        )
        key_offsets = builder.key_offsets(graph.input("log_counts", np.float32, "rows", 1))
        for layer in track(range(sizes.encoder_layers), "converting the encoder"):
            states = graph.node("Add", states, builder.attention(states, key_offsets, f"encoder.layers.{layer}"))
            states = graph.node("Add", states, builder.feed_forward(states, f"encoder.layers.{layer}"))
        graph.output("states", builder.norm(states, "encoder.layer_norm"))


class _EncoderBuilder:
    def __init__(self, graph: GraphWriter, checkpoint: Checkpoint, sizes: Dimensions) -> None:
        self._graph = graph
        self._node = graph.node
        self._tensor = checkpoint.tensor
        self._sizes = sizes

    def embedding(self, features: str, sources: str, positions: str) -> str:
        sizes = self._sizes
        channels = self._node("Transpose", features, perm=[0, 2, 1])
        channels = self._convolution(channels, "encoder.conv1", sizes.mel_bands, stride=1)
        channels = self._convolution(channels, "encoder.conv2", sizes.width, stride=2)
        states = self._node("Gather", self._node("Transpose", channels, perm=[0, 2, 1]), sources, axis=1)
        embeddings = self._tensor("encoder.embed_positions.weight", sizes.audio_positions, sizes.width)
        return self._node("Add", states, self._node("Gather", embeddings, positions))

    def key_offsets(self, log_counts: str) -> str:
        """What to add to the keys so that the scores gain `log_counts`.

        ONNX Runtime's fast, blocked attention takes no bias. So each head gets one more channel, which is one in
        every query and holds the bias in every key.
        """
        extra_channels = self._with_extra_channel(np.zeros(self._sizes.width, np.float32), 1 / _SCORE_SCALE)
        return self._node("Mul", log_counts, extra_channels)

    def attention(self, states: str, key_offsets: str, layer: str) -> str:
        width = self._sizes.width
        name = f"{layer}.self_attn"
        query_weight = self._with_extra_channel(self._tensor(f"{name}.q_proj.weight", width, width), 0)
        query_bias = self._with_extra_channel(self._tensor(f"{name}.q_proj.bias", width), 1)
        key_weight = self._with_extra_channel(self._tensor(f"{name}.k_proj.weight", width, width), 0)
        normalised = quantise_rows(self._graph, self.norm(states, f"{name}_layer_norm"))
        attended = self._node(
            "MultiHeadAttention",
            self._node("Add", int8_product(self._graph, normalised, query_weight), query_bias),
            self._node("Add", int8_product(self._graph, normalised, key_weight), key_offsets),
            self._linear(normalised, f"{name}.v_proj", width, width),
            num_heads=self._sizes.heads,
            scale=_SCORE_SCALE,
            domain=RUNTIME_DOMAIN,
        )
        return self._linear(quantise_rows(self._graph, attended), f"{name}.out_proj", width, width)

    def feed_forward(self, states: str, layer: str) -> str:
        width = self._sizes.width
        hidden_width = self._sizes.encoder_hidden_width
        normalised = quantise_rows(self._graph, self.norm(states, f"{layer}.final_layer_norm"))
        expanded = self._linear(normalised, f"{layer}.fc1", hidden_width, width)
        hidden = self._node("Gelu", expanded, domain=RUNTIME_DOMAIN)
        return self._linear(quantise_gelu_rows(self._graph, hidden), f"{layer}.fc2", width, hidden_width)

    def norm(self, states: str, name: str) -> str:
        gain = self._tensor(f"{name}.weight", self._sizes.width)
        return self._node("LayerNormalization", states, gain, self._tensor(f"{name}.bias", self._sizes.width))

    def _with_extra_channel(self, outputs: Floats, value: float) -> Floats:
        return np.insert(outputs, np.arange(1, self._sizes.heads + 1) * HEAD_WIDTH, value, axis=0)

    def _convolution(self, channels: str, name: str, inputs: int, stride: int) -> str:
        weight = self._tensor(f"{name}.weight", self._sizes.width, inputs, 3)
        bias = self._tensor(f"{name}.bias", self._sizes.width)
        convolved = self._node("Conv", channels, weight, bias, pads=[1, 1], strides=[stride])
        return self._node("Gelu", convolved, domain=RUNTIME_DOMAIN)

    def _linear(self, rows: QuantisedRows, name: str, outputs: int, inputs: int) -> str:
        product = int8_product(self._graph, rows, self._tensor(f"{name}.weight", outputs, inputs))
        return self._node("Add", product, self._tensor(f"{name}.bias", outputs))
