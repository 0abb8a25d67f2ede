"""The sizes of a Whisper model, from its own configuration."""

from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.neural.sources import CONFIG_FILE, read_json
from relisten.common.errors import InputError

# Every published Whisper has heads of this size, which is also one group of an int8 matrix's columns.
HEAD_WIDTH = 64

_CONFIG_KEY_BY_FIELD = {
    "mel_bands": "num_mel_bins",
    "width": "d_model",
    "encoder_layers": "encoder_layers",
    "encoder_hidden_width": "encoder_ffn_dim",
    "decoder_layers": "decoder_layers",
    "decoder_hidden_width": "decoder_ffn_dim",
    "audio_positions": "max_source_positions",
    "text_positions": "max_target_positions",
    "vocabulary_size": "vocab_size",
}


@dataclass(frozen=True)
class Dimensions:
    """The shape of the network. An audio position is 20 ms; `text_positions` bounds a prompt and its text together."""

    mel_bands: int
    width: int
    encoder_layers: int
    encoder_hidden_width: int
    decoder_layers: int
    decoder_hidden_width: int
    audio_positions: int
    text_positions: int
    vocabulary_size: int

    @property
    def heads(self) -> int:
        return self.width // HEAD_WIDTH


def read_dimensions(checkpoint_folder: Path) -> Dimensions:
    """Read a checkpoint's configuration, and refuse a variant that we would run wrongly."""
    path = checkpoint_folder / CONFIG_FILE
    config = read_json(path)
    for key in _CONFIG_KEY_BY_FIELD.values():
        if not isinstance(config.get(key), int) or config[key] < 1:
            raise InputError(f"{path}: {key} is not a positive whole number; get a fresh copy of the model")
    sizes = Dimensions(**{field: config[key] for field, key in _CONFIG_KEY_BY_FIELD.items()})
    head_counts = {config.get("encoder_attention_heads"), config.get("decoder_attention_heads")}
    if head_counts != {sizes.width / HEAD_WIDTH} or sizes.decoder_hidden_width % HEAD_WIDTH:
        raise InputError(f"{path}: its layers are not made of heads {HEAD_WIDTH} wide; use a standard Whisper model")
    if config.get("activation_function", "gelu") != "gelu":
        raise InputError(f"{path}: its activation function is not gelu; use a standard Whisper model")
    return sizes
