"""The sizes and the variant of a wav2vec2 model, from its own configuration."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from relisten.acoustic.neural.sources import CONFIG_FILE, read_json
from relisten.common.errors import InputError

_CONFIG_KEY_BY_SIZE = {
    "width": "hidden_size",
    "hidden_width": "intermediate_size",
    "layers": "num_hidden_layers",
    "heads": "num_attention_heads",
    "position_kernel": "num_conv_pos_embeddings",
    "position_groups": "num_conv_pos_embedding_groups",
    "label_count": "vocab_size",
}
_CONVOLUTION_KEYS = ("conv_dim", "conv_kernel", "conv_stride")


class Convolution(NamedTuple):
    """One layer of the front end."""

    channels: int
    kernel: int
    stride: int


@dataclass(frozen=True, kw_only=True)
class Architecture:
    """The shape of the network: a convolutional front end, a transformer, and a layer with an output for each label."""

    convolutions: tuple[Convolution, ...]
    has_convolution_bias: bool
    # Whether only the first convolution is normalised, each channel over time. Otherwise each is, frame by frame.
    has_group_norm: bool
    # Whether a layer norm precedes each block of the transformer ("stable layer norm"), or follows it.
    is_pre_norm: bool
    width: int
    hidden_width: int
    # The width of the adapter that ends each layer of an MMS model, or 0.
    adapter_width: int
    layers: int
    heads: int
    position_kernel: int
    position_groups: int
    label_count: int
    norm_epsilon: float


def read_architecture(checkpoint_folder: Path) -> Architecture:
    """Read a checkpoint's configuration, and refuse a variant that we would run wrongly."""
    path = checkpoint_folder / CONFIG_FILE
    config = read_json(path)
    sizes = {size: _positive(config.get(key), key, path) for size, key in _CONFIG_KEY_BY_SIZE.items()}
    for key in ("hidden_act", "feat_extract_activation"):
        if config.get(key, "gelu") != "gelu":
            raise InputError(f"{path}: {key} is not gelu; export the model to ONNX, and name that folder")
    if config.get("add_adapter"):
        raise InputError(f"{path}: add_adapter is not supported; use a model without it")
    if sizes["width"] % sizes["heads"] or sizes["width"] % sizes["position_groups"]:
        raise InputError(
            f"{path}: hidden_size does not divide into its heads and groups; get a fresh copy of the model"
        )
    front_end_norm = config.get("feat_extract_norm", "group")
    if front_end_norm not in ("group", "layer"):
        raise InputError(f"{path}: feat_extract_norm is neither group nor layer; get a fresh copy of the model")
    epsilon = config.get("layer_norm_eps", 1e-5)
    if not isinstance(epsilon, float) or not 0 < epsilon < 1:
        raise InputError(f"{path}: layer_norm_eps is not a small positive number; get a fresh copy of the model")
    is_pre_norm = bool(config.get("do_stable_layer_norm"))
    adapter_width = config.get("adapter_attn_dim") if is_pre_norm else None
    return Architecture(
        convolutions=read_convolutions(checkpoint_folder),
        has_convolution_bias=bool(config.get("conv_bias")),
        has_group_norm=front_end_norm == "group",
        is_pre_norm=is_pre_norm,
        adapter_width=0 if adapter_width is None else _positive(adapter_width, "adapter_attn_dim", path),
        norm_epsilon=epsilon,
        **sizes,
    )


def read_convolutions(checkpoint_folder: Path) -> tuple[Convolution, ...]:
    """Read the layers of a checkpoint's front end."""
    path = checkpoint_folder / CONFIG_FILE
    config = read_json(path)
    columns = []
    for key in _CONVOLUTION_KEYS:
        values = config.get(key)
        if not isinstance(values, list) or not values or len(values) != len(config[_CONVOLUTION_KEYS[0]]):
            raise InputError(f"{path}: {key} lacks a number for each convolution; get a fresh copy of the model")
        columns.append([_positive(value, key, path) for value in values])
    return tuple(map(Convolution, *columns))


def frame_geometry(convolutions: tuple[Convolution, ...]) -> tuple[int, int]:
    """How many samples lie between the starts of two frames, and how many one frame covers."""
    span = 1
    for convolution in reversed(convolutions):
        span = (span - 1) * convolution.stride + convolution.kernel
    return math.prod(convolution.stride for convolution in convolutions), span


def _positive(value: Any, key: str, path: Path) -> int:
    if not isinstance(value, int) or value < 1:
        raise InputError(f"{path}: {key} is not a positive whole number; get a fresh copy of the model")
    return value
