"""The weights of Whisper's decoder as its kernels take them, and their files in a converted model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.neural.checkpoint import Checkpoint
from relisten.acoustic.neural.int8_linear import Int8Linear
from relisten.acoustic.neural.int8_product import Floats
from relisten.acoustic.neural.whisper.dimensions import HEAD_WIDTH, Dimensions
from relisten.common.progress import track


class DecoderLayer(NamedTuple):
    """One transformer block. Queries come already divided by the root of the head's width."""

    norms: Floats
    """The gain and bias before self-attention, cross-attention and the feed-forward part: 3 x 2 x width."""
    self_query_key_value: Int8Linear
    self_output: Int8Linear
    cross_query: Int8Linear
    cross_key_value: Int8Linear
    cross_output: Int8Linear
    expansion: Int8Linear
    contraction: Int8Linear


_LINEAR_NAMES = DecoderLayer._fields[1:]


@dataclass(frozen=True, eq=False)
class DecoderWeights:
    """All that the decoder reads. The arrays are mapped from their files, so worker processes share them."""

    token_embeddings: NDArray[np.float16]
    position_embeddings: Floats
    layers: list[DecoderLayer]
    final_norm: Floats
    vocabulary: Int8Linear

    @classmethod
    def load(cls, folder: Path) -> "DecoderWeights":
        def array(name: str) -> NDArray[Any]:
            # Copy-on-write, as numba would compile every kernel a second time for read-only arrays.
            return np.asarray(np.load(folder / f"decoder.{name}.npy", mmap_mode="c"))

        def parts(name: str) -> list[NDArray[Any]]:
            return [array(f"{name}.{part}") for part in Int8Linear._fields]

        linears = [map(Int8Linear, *parts(name)) for name in _LINEAR_NAMES]
        return cls(
            token_embeddings=array("token_embeddings"),
            position_embeddings=array("position_embeddings"),
            layers=[DecoderLayer._make(fields) for fields in zip(array("norms"), *linears, strict=True)],
            final_norm=array("final_norm"),
            vocabulary=Int8Linear(*parts("vocabulary")),
        )


def write_decoder_weights(checkpoint: Checkpoint, sizes: Dimensions, folder: Path) -> None:
    """Quantise the decoder. Each file holds one kind of array for all the layers."""

    def save(name: str, array: Any) -> None:
        np.save(folder / f"decoder.{name}.npy", array)

    numbers = track(range(sizes.decoder_layers), "converting the decoder")
    layers = [_quantised_layer(checkpoint, sizes, f"decoder.layers.{number}") for number in numbers]
    save("norms", [layer.norms for layer in layers])
    for name in _LINEAR_NAMES:
        for part in Int8Linear._fields:
            save(f"{name}.{part}", [getattr(getattr(layer, name), part) for layer in layers])
    save("final_norm", _norm(checkpoint, "decoder.layer_norm", sizes.width))
    save("position_embeddings", checkpoint.tensor("decoder.embed_positions.weight", sizes.text_positions, sizes.width))
    embeddings = checkpoint.tensor("decoder.embed_tokens.weight", sizes.vocabulary_size, sizes.width)
    save("token_embeddings", embeddings.astype(np.float16))
    if "proj_out.weight" in checkpoint:
        embeddings = checkpoint.tensor("proj_out.weight", sizes.vocabulary_size, sizes.width)
    # Taking out what all tokens share shifts a row's logits by a constant, and leaves less to round.
    vocabulary = Int8Linear.quantised(embeddings - embeddings.mean(axis=0), np.zeros(len(embeddings), np.float32))
    for part, array in vocabulary._asdict().items():
        save(f"vocabulary.{part}", array)


def _quantised_layer(checkpoint: Checkpoint, sizes: Dimensions, layer: str) -> DecoderLayer:
    width = sizes.width

    def linear(*names: str, outputs: int = width, inputs: int = width) -> Int8Linear:
        """One layer that gives the outputs of all the named ones, side by side."""
        weights = []
        biases = []
        for name in names:
            scale = np.float32(HEAD_WIDTH**-0.5 if name.endswith("q_proj") else 1)
            weights.append(scale * checkpoint.tensor(f"{layer}.{name}.weight", outputs, inputs))
            if name.endswith("k_proj"):
                biases.append(np.zeros(outputs, np.float32))
            else:
                biases.append(scale * checkpoint.tensor(f"{layer}.{name}.bias", outputs))
        return Int8Linear.quantised(np.concatenate(weights), np.concatenate(biases))

    norm_names = ("self_attn_layer_norm", "encoder_attn_layer_norm", "final_layer_norm")
    return DecoderLayer(
        norms=np.stack([_norm(checkpoint, f"{layer}.{name}", width) for name in norm_names]),
        self_query_key_value=linear("self_attn.q_proj", "self_attn.k_proj", "self_attn.v_proj"),
        self_output=linear("self_attn.out_proj"),
        cross_query=linear("encoder_attn.q_proj"),
        cross_key_value=linear("encoder_attn.k_proj", "encoder_attn.v_proj"),
        cross_output=linear("encoder_attn.out_proj"),
        expansion=linear("fc1", outputs=sizes.decoder_hidden_width),
        contraction=linear("fc2", inputs=sizes.decoder_hidden_width),
    )


def _norm(checkpoint: Checkpoint, name: str, width: int) -> Floats:
    return np.stack([checkpoint.tensor(f"{name}.weight", width), checkpoint.tensor(f"{name}.bias", width)])
