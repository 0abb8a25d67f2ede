"""Converting a Hugging Face checkpoint of Whisper into the files that `WhisperNetwork` opens."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from relisten.acoustic.neural.cache import Converter
from relisten.acoustic.neural.checkpoint import Checkpoint
from relisten.acoustic.neural.sources import CONFIG_FILE, read_json
from relisten.acoustic.neural.whisper.decoder_weights import write_decoder_weights
from relisten.acoustic.neural.whisper.dimensions import Dimensions, read_dimensions
from relisten.acoustic.neural.whisper.encoder import GRAPH_FILE
from relisten.acoustic.neural.whisper.tokeniser_conversion import convert_tokeniser

DESCRIPTION_FILE = "network.json"

_GENERATION_FILE = "generation_config.json"


def _convert(checkpoint_folder: Path, output: Path) -> None:
    # This imports onnx, which a converted model opens without.
    from relisten.acoustic.neural.whisper.encoder_graph import write_encoder_graph

    sizes = read_dimensions(checkpoint_folder)
    settings = read_json(checkpoint_folder / CONFIG_FILE)
    if (checkpoint_folder / _GENERATION_FILE).is_file():
        settings = settings | read_json(checkpoint_folder / _GENERATION_FILE)
    checkpoint = Checkpoint(checkpoint_folder)
    convert_tokeniser(checkpoint_folder, settings, output)
    write_decoder_weights(checkpoint, sizes, output)
    write_encoder_graph(checkpoint, sizes, output / GRAPH_FILE)
    description = {"dimensions": asdict(sizes), "alignment_heads": _alignment_heads(settings, sizes)}
    (output / DESCRIPTION_FILE).write_text(json.dumps(description))


def _alignment_heads(settings: dict[str, Any], sizes: Dimensions) -> list[list[int]]:
    """The (layer, head) pairs that follow the audio. Without a list that fits, all in the upper half of the layers.

    A distilled model often keeps its teacher's list, which names layers that it no longer has.
    """
    heads = [[layer, head] for layer in range(sizes.decoder_layers) for head in range(sizes.heads)]
    listed = settings.get("alignment_heads")
    if isinstance(listed, list) and listed and all(pair in heads for pair in listed):
        return listed
    return heads[sizes.decoder_layers // 2 * sizes.heads :]


WHISPER_CONVERTER = Converter(
    model_type="whisper",
    version=3,
    optional_files=(_GENERATION_FILE, "tokenizer.json", "vocab.json", "added_tokens.json"),
    convert=_convert,
)
