"""wav2vec2's convolutional front end as an ONNX graph, with each convolution as a matrix product.

It stays in float32. With int8 here, the outputs diverge ten times as far as they do with int8 in the transformer.
"""

from pathlib import Path

import numpy as np

from relisten.acoustic.neural.checkpoint import Checkpoint
from relisten.acoustic.neural.onnx_graph import RUNTIME_DOMAIN, GraphWriter, writing_graph
from relisten.acoustic.neural.wav2vec2.architecture import Architecture, Convolution
from relisten.acoustic.neural.wav2vec2.front_end import FIRST_LAYER_FILE, FRONT_END_GRAPH_FILE, NORM_EPSILON

_LAYERS = "wav2vec2.feature_extractor.conv_layers"
_TO_THE_END = np.iinfo(np.int64).max


def write_front_end(checkpoint: Checkpoint, architecture: Architecture, folder: Path) -> None:
    """Write the graph, whose output `features` is frames x channels, and the first layer's weights beside it.

    Its inputs are the `patches` of samples that the first layer sees, and that layer's `filters` and `biases`.
    """
    first = architecture.convolutions[0]
    _write_first_layer(checkpoint, architecture, folder / FIRST_LAYER_FILE)
    with writing_graph(folder / FRONT_END_GRAPH_FILE) as graph:
        rows = graph.node(
            "Gemm",
            graph.input("patches", np.float32, "steps", first.kernel),
            graph.input("filters", np.float32, first.kernel, first.channels),
            graph.input("biases", np.float32, first.channels),
        )
        for index, layer in enumerate(architecture.convolutions):
            name = f"{_LAYERS}.{index}"
            if index > 0:
                inputs = architecture.convolutions[index - 1].channels
                weight = checkpoint.tensor(f"{name}.conv.weight", layer.channels, inputs, layer.kernel)
                by_tap = weight.transpose(2, 1, 0).reshape(-1, layer.channels)
                rows = graph.node("MatMul", _patches(graph, rows, layer), by_tap)
                if architecture.has_convolution_bias:
                    rows = graph.node("Add", rows, checkpoint.tensor(f"{name}.conv.bias", layer.channels))
            if not architecture.has_group_norm:
                gains = checkpoint.tensor(f"{name}.layer_norm.weight", layer.channels)
                biases = checkpoint.tensor(f"{name}.layer_norm.bias", layer.channels)
                rows = graph.node("LayerNormalization", rows, gains, biases, epsilon=NORM_EPSILON)
            rows = graph.node("Gelu", rows, domain=RUNTIME_DOMAIN)
        graph.output("features", rows)


def _write_first_layer(checkpoint: Checkpoint, architecture: Architecture, path: Path) -> None:
    channels, kernel, stride = architecture.convolutions[0]
    name = f"{_LAYERS}.0"
    filters = np.ascontiguousarray(checkpoint.tensor(f"{name}.conv.weight", channels, 1, kernel)[:, 0].T)
    if architecture.has_group_norm:
        # The norm subtracts each channel's mean, and with it any bias of the convolution.
        gains = checkpoint.tensor(f"{name}.layer_norm.weight", channels)
        biases = checkpoint.tensor(f"{name}.layer_norm.bias", channels)
        np.savez(path, filters=filters, stride=stride, norm_gains=gains, norm_biases=biases)
    elif architecture.has_convolution_bias:
        np.savez(path, filters=filters, stride=stride, biases=checkpoint.tensor(f"{name}.conv.bias", channels))
    else:
        np.savez(path, filters=filters, stride=stride, biases=np.zeros(channels, np.float32))


def _patches(graph: GraphWriter, rows: str, layer: Convolution) -> str:
    """For each step of a convolution, the rows that it sees, side by side."""
    taps = []
    for tap in range(layer.kernel):
        later_taps = layer.kernel - 1 - tap
        start_end_axis_step = (tap, -later_taps if later_taps else _TO_THE_END, 0, layer.stride)
        taps.append(graph.node("Slice", rows, *(np.array([value], np.int64) for value in start_end_axis_step)))
    return graph.node("Concat", *taps, axis=1)
