"""What the pipeline knows of a CTC engine before it is loaded."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from relisten.acoustic.neural.cache import CachedModel, cached_model
from relisten.acoustic.neural.sources import ModelSource
from relisten.decoder.first_pass.ctc.calibration import COEFFICIENTS, COEFFICIENTS_WITHOUT_MODEL, calibrated_confidences
from relisten.decoder.first_pass.engine import Engine, EngineSpec
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import RescoringWeights, WeightGrid
from relisten.decoder.options import RecognitionOptions

if TYPE_CHECKING:
    from relisten.decoder.grammar.scorer import CommandScorer

# `recipes/wav2vec2/fitting.py` fits these on dev. Both passes use them.
CTC_WEIGHTS = RescoringWeights(language=1.0, word=-0.5, sentence_break=0.0, unknown=-2.0)

_TRAITS = LatticeTraits(weights=CTC_WEIGHTS, mbr=True, calibration=partial(calibrated_confidences, COEFFICIENTS))
# The language weight then applies only to the hotwords' gains.
_TRAITS_WITHOUT_MODEL = LatticeTraits(
    weights=RescoringWeights(language=1.0, word=0.0, sentence_break=None, unknown=0.0),
    calibration=partial(calibrated_confidences, COEFFICIENTS_WITHOUT_MODEL),
)
_LANGUAGE_WEIGHTS = (0.5, 0.75, 1.0, 1.25, 1.5, 1.75)
_WORD_BONUSES = (-0.5, 0.5, 1.5, 2.5, 3.5)


class CtcSpec(EngineSpec):
    """One wav2vec2 model. Asking for its fingerprint fetches and converts the model, if this is its first use."""

    takes_grammar = True
    tuning_grid = WeightGrid(
        pairs=[[(language, word) for word in _WORD_BONUSES] for language in _LANGUAGE_WEIGHTS],
        others={"unknown": (-6.0, -2.0, 2.0, 6.0)},
    )

    def __init__(self, options: RecognitionOptions, source: ModelSource) -> None:
        super().__init__(options)
        self._source = source

    @cached_property
    def network_files(self) -> CachedModel:
        """The converted network, in the cache."""
        from relisten.acoustic.neural.wav2vec2.conversion import WAV2VEC2_CONVERTER

        return cached_model(self._source, WAV2VEC2_CONVERTER)

    @property
    def search_lm(self) -> Path | None:
        """The LM of the search: the model folder's grammar for pass 1 if it has one, or else the LM of pass 2."""
        folder = self.options.model
        if not folder:
            return self.options.lm
        return folder.ctc_first_pass or folder.second_pass

    @property
    def fingerprint(self) -> str:
        return f"ctc {self.network_files.fingerprint}"

    @property
    def traits(self) -> LatticeTraits:
        return _TRAITS if self.search_lm else _TRAITS_WITHOUT_MODEL

    def load(self) -> Engine:
        from relisten.decoder.first_pass.ctc.engine import CtcEngine

        return CtcEngine(self)

    def load_command_scorer(self) -> "CommandScorer":
        from relisten.acoustic.neural.wav2vec2.network import Wav2Vec2Network
        from relisten.decoder.first_pass.ctc.grammar import CtcCommandScorer

        network = Wav2Vec2Network(self.network_files, self.options.threads_for_each())
        return CtcCommandScorer(network.log_probabilities, network.labels, network.frame_s)

    def resume_files(self) -> list[Path]:
        folder = self.options.model
        return [path for path in (self.search_lm, folder.terms) if path] if folder else []
