"""What the pipeline knows of a Whisper engine before it is loaded."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

from relisten.acoustic.neural.cache import CachedModel, cached_model
from relisten.acoustic.neural.sources import ModelSource
from relisten.decoder.first_pass.engine import Engine, EngineSpec
from relisten.decoder.first_pass.whisper.calibration import calibrated_confidences
from relisten.decoder.first_pass.whisper.edit_scores import (
    OTHER_LANGUAGE_WEIGHTS,
    VIETNAMESE_WEIGHTS,
    WHISPER_WEIGHTS,
    language_scale,
)
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import WeightGrid
from relisten.decoder.options import RecognitionOptions
from relisten.lexicon.languages import UNSPACED_LANGUAGES

WHISPER_TRAITS = LatticeTraits(
    weights=WHISPER_WEIGHTS, punctuated=True, language_scale=language_scale, calibration=calibrated_confidences
)
_VIETNAMESE_TRAITS = replace(WHISPER_TRAITS, weights=VIETNAMESE_WEIGHTS, language_scale=None)
_OTHER_LANGUAGE_TRAITS = replace(WHISPER_TRAITS, weights=OTHER_LANGUAGE_WEIGHTS)
_LANGUAGE_WEIGHTS = (0.15, 0.25, 0.35, 0.44, 0.55, 0.7, 0.9)
_WORD_BONUSES = (-1.2, -0.8, -0.41, 0.0, 0.4)
_VIETNAMESE_GRID = WeightGrid(
    pairs=[
        [(language, word) for word in (-3.5, -2.5, -1.5, -0.5, 0.5)] for language in (0.3, 0.45, 0.6, 0.75, 0.9, 1.1)
    ],
    others={"unknown": (-4.0, -2.5, -1.0, 0.0)},
)


def is_guided(options: RecognitionOptions) -> bool:
    """Whether the user's language model guides pass 1, as it does in a language with spaces and no general model."""
    return bool(options.lm_source) and options.language != "en" and options.language not in UNSPACED_LANGUAGES


class WhisperSpec(EngineSpec):
    """One Whisper model. Asking for its fingerprint fetches and converts the model, if this is its first use."""

    tuning_grid = WeightGrid(
        pairs=[[(language, word) for word in _WORD_BONUSES] for language in _LANGUAGE_WEIGHTS],
        others={"unknown": (-4.0, -2.5, -1.5, 0.0)},
    )

    def __init__(self, options: RecognitionOptions, source: ModelSource) -> None:
        super().__init__(options)
        self._source = source
        self._is_guided_vietnamese = options.language == "vi" and is_guided(options)
        if self._is_guided_vietnamese:
            self.tuning_grid = _VIETNAMESE_GRID

    @cached_property
    def network_files(self) -> CachedModel:
        """The converted network, in the cache."""
        from relisten.acoustic.neural.whisper.conversion import WHISPER_CONVERTER

        return cached_model(self._source, WHISPER_CONVERTER)

    @property
    def fingerprint(self) -> str:
        return f"whisper {self.network_files.fingerprint}"

    @property
    def traits(self) -> LatticeTraits:
        if self._is_guided_vietnamese:
            return _VIETNAMESE_TRAITS
        return _OTHER_LANGUAGE_TRAITS if is_guided(self.options) else WHISPER_TRAITS

    def load(self) -> Engine:
        from relisten.decoder.first_pass.whisper.engine import WhisperEngine

        return WhisperEngine(self)

    def resume_settings(self) -> list[object]:
        return [self.fingerprint, self.options.language]

    def resume_files(self) -> list[Path]:
        folder = self.options.model
        return [path for path in (folder.written_forms, folder.terms) if path] if folder else []
