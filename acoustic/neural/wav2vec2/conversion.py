"""Converting a Hugging Face checkpoint of wav2vec2, or its ONNX export, into the files that `Wav2Vec2Network` opens."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from relisten.acoustic.neural.cache import Converter
from relisten.acoustic.neural.checkpoint import Checkpoint
from relisten.acoustic.neural.sources import export_file, read_json
from relisten.acoustic.neural.wav2vec2.architecture import frame_geometry, read_architecture, read_convolutions
from relisten.acoustic.neural.wav2vec2.label_files import LABEL_FILES, read_label_names
from relisten.common.errors import InputError

SAMPLE_RATE = 16_000
TRANSFORMER_GRAPH_FILE = "transformer.onnx"

_DESCRIPTION_FILE = "network.json"
_PREPROCESSOR_FILE = "preprocessor_config.json"
# Newer versions of transformers keep the preprocessor's settings in this file.
_PROCESSOR_FILE = "processor_config.json"


@dataclass(frozen=True, kw_only=True)
class Description:
    """What is known of a converted model without opening its graphs."""

    labels: list[str]
    # How many samples lie between the starts of two frames, and how many one frame covers.
    frame_samples: int
    span_samples: int
    # Whether an utterance is scaled to zero mean and unit variance.
    normalises: bool
    # The name of the ONNX export, if the model came as one.
    export: str | None

    @classmethod
    def read(cls, folder: Path) -> "Description":
        """The description in a converted model's folder."""
        return cls(**read_json(folder / _DESCRIPTION_FILE))


def _convert(checkpoint_folder: Path, output: Path) -> None:
    frame_samples, span_samples = frame_geometry(read_convolutions(checkpoint_folder))
    export = export_file(checkpoint_folder)
    description = Description(
        labels=read_label_names(checkpoint_folder),
        frame_samples=frame_samples,
        span_samples=span_samples,
        normalises=bool(_preprocessor_settings(checkpoint_folder).get("do_normalize", True)),
        export=export.name if export else None,
    )
    # These modules import onnx and numba, which a batch's parent process does without.
    if export:
        from relisten.acoustic.neural.wav2vec2.exported import copy_export

        label_count = len(description.labels)
        copy_export(export, output, frame_samples=frame_samples, span_samples=span_samples, label_count=label_count)
    else:
        from relisten.acoustic.neural.wav2vec2.front_end_graph import write_front_end
        from relisten.acoustic.neural.wav2vec2.transformer_graph import write_transformer_graph

        architecture = read_architecture(checkpoint_folder)
        checkpoint = Checkpoint(checkpoint_folder)
        if "lm_head.weight" not in checkpoint:
            raise InputError(
                f"{checkpoint_folder}: has no CTC output layer; "
                "name a model that was fine-tuned for recognition, such as wav2vec2-base-960h"
            )
        write_front_end(checkpoint, architecture, output)
        write_transformer_graph(checkpoint, architecture, output / TRANSFORMER_GRAPH_FILE)
    (output / _DESCRIPTION_FILE).write_text(json.dumps(asdict(description)))


def _preprocessor_settings(checkpoint_folder: Path) -> dict[str, Any]:
    settings: Any = None
    if (checkpoint_folder / _PROCESSOR_FILE).is_file():
        settings = read_json(checkpoint_folder / _PROCESSOR_FILE).get("feature_extractor")
    if not isinstance(settings, dict):
        path = checkpoint_folder / _PREPROCESSOR_FILE
        settings = read_json(path) if path.is_file() else {}
    rate = settings.get("sampling_rate", SAMPLE_RATE)
    if rate != SAMPLE_RATE:
        raise InputError(f"{checkpoint_folder}: takes audio at {rate} Hz; use a model for {SAMPLE_RATE} Hz")
    return dict(settings)


WAV2VEC2_CONVERTER = Converter(
    model_type="wav2vec2",
    version=1,
    optional_files=(*LABEL_FILES, _PREPROCESSOR_FILE, _PROCESSOR_FILE),
    convert=_convert,
)
