"""The recognisers that the plugin is shown in, called as docs/plugins.md calls them, each on one thread."""

from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from relisten.acoustic.audio import read_audio
from relisten.common.errors import InputError
from relisten.plugins.plugin import Plugin

_SAMPLE_RATE = 16_000
_WINDOW_SAMPLES = 30 * _SAMPLE_RATE
_BEAM_SIZE = 5


class Host(Protocol):
    """A recogniser that can decode a recording without the plugin and with it."""

    def first(self, audio: Path) -> str:
        """The unbiased transcript."""

    def second(self, audio: Path, first: str) -> str:
        """The biased transcript."""


class FasterWhisper:
    """faster-whisper with int8 weights, a beam of 5 and its VAD filter. The plugin chooses its prompt."""

    def __init__(self, network: str, plugin: Plugin) -> None:
        self._model = _import("faster_whisper").WhisperModel(network, device="cpu", compute_type="int8", cpu_threads=1)
        self._plugin = plugin

    def first(self, audio: Path) -> str:
        return self._transcribe(audio, hotwords=None)

    def second(self, audio: Path, first: str) -> str:
        terms = self._plugin.prompt_terms(first)
        return self._transcribe(audio, hotwords=", ".join(terms)) if terms else first

    def _transcribe(self, audio: Path, hotwords: str | None) -> str:
        segments, _ = self._model.transcribe(
            str(audio), beam_size=_BEAM_SIZE, vad_filter=True, language="en", hotwords=hotwords
        )
        return "".join(segment.text for segment in segments).strip()


class Transformers:
    """Whisper in transformers, with greedy decoding. The plugin gives it a logits processor."""

    def __init__(self, network: str, plugin: Plugin) -> None:
        _import("torch").set_num_threads(1)
        transformers = _import("transformers")
        transformers.logging.set_verbosity_error()
        self._processor = transformers.AutoProcessor.from_pretrained(network)
        self._model = transformers.WhisperForConditionalGeneration.from_pretrained(network)
        self._fusion = plugin.logits_processor(self._processor)

    def first(self, audio: Path) -> str:
        return self._transcribe(audio, logits_processor=[])

    def second(self, audio: Path, first: str) -> str:
        return self._transcribe(audio, logits_processor=[self._fusion])

    def _transcribe(self, audio: Path, logits_processor: list[object]) -> str:
        samples = np.concatenate(list(read_audio(audio, _SAMPLE_RATE)))
        if samples.dtype.kind == "i":
            samples = samples / np.float32(-np.iinfo(samples.dtype).min)
        is_long = len(samples) > _WINDOW_SAMPLES
        long_form = {"truncation": False, "padding": "longest"} if is_long else {}
        inputs = self._processor(
            samples, sampling_rate=_SAMPLE_RATE, return_tensors="pt", return_attention_mask=True, **long_form
        )
        tokens = self._model.generate(
            **inputs, language="en", num_beams=1, return_timestamps=is_long, logits_processor=logits_processor
        )
        return str(self._processor.batch_decode(tokens, skip_special_tokens=True)[0]).strip()


def _import(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        package = module.replace("_", "-")
        raise InputError(f"{package} is not installed; run `pip install {package}` where relisten is") from None
