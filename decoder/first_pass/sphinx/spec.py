"""What the pipeline knows of the PocketSphinx engine before it is loaded."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.model import MANIFEST as ACOUSTIC_MANIFEST
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.decoder.first_pass.engine import Engine, EngineSpec
from relisten.decoder.first_pass.sphinx.calibration import calibrated_confidences
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import WeightGrid, Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import RecognitionOptions
from relisten.lexicon.languages import LANGUAGES_WITH_RULES

if TYPE_CHECKING:
    from relisten.decoder.grammar.scorer import CommandScorer

# PocketSphinx's lattices have the language model's own words, and acoustic scores only.
SPHINX_TRAITS = LatticeTraits(
    weights=Weights(),
    written_words=False,
    self_scoring=False,
    compound_words=True,
    mbr=True,
    fixed_beam=True,
    calibration=calibrated_confidences,
)
_LANGUAGE_WEIGHTS = (6.5, 7.5, 8.5, 9.5, 10.5, 11.5, 13.0, 14.5)
_WORD_BONUSES = (-20.0, -15.0, -10.0, -5.0, 0.0, 5.0)
TUNING_GRID = WeightGrid(
    pairs=[[(language, word) for word in _WORD_BONUSES] for language in _LANGUAGE_WEIGHTS],
    others={"sentence_break": (None, -1.5, 0.0, 1.5, 3.0)},
)


class SphinxSpec(EngineSpec):
    """PocketSphinx, with the models in the model folder or else its bundled English ones.

    It is the default engine, so stored formats do not name it: its weights are the folder's plain `weights`, and its
    resume keys have no fingerprint.
    """

    sample_rate = stock.SAMPLE_RATE
    tuning_grid = TUNING_GRID
    takes_grammar = True

    def __init__(self, options: RecognitionOptions) -> None:
        super().__init__(options)
        folder = options.model
        if folder and folder.is_for_sphinx:
            return
        if options.language not in LANGUAGES_WITH_RULES:
            raise InputError(f"PocketSphinx cannot recognise {options.language}; add --engine whisper-small")
        if options.language != "en":
            raise InputError(
                f"PocketSphinx needs a model of {options.language} from `build --acoustic`; "
                f"give one, or --engine {folder.engine if folder else 'whisper-base'}"
            )
        if folder and not options.grammar:
            log.warning(
                "%s: was built for %s, so PocketSphinx cannot recognise its new words; build it again without --engine",
                folder.folder,
                folder.engine,
            )

    @property
    def fingerprint(self) -> str:
        return "pocketsphinx"

    @property
    def traits(self) -> LatticeTraits:
        return SPHINX_TRAITS

    def load(self) -> Engine:
        from relisten.decoder.first_pass.sphinx.engine import SphinxEngine

        return SphinxEngine(self)

    def load_command_scorer(self) -> "CommandScorer":
        from relisten.decoder.first_pass.sphinx.grammar import SphinxCommandScorer

        return SphinxCommandScorer(self.options.model)

    @property
    def gives_alternatives(self) -> bool:
        options = self.options
        return options.rescore and bool(options.lm_source or options.hotwords)

    @property
    def weights(self) -> Weights:
        return self.options.model.weights if self.options.model else SPHINX_TRAITS.weights

    def with_weights(self, folder: ModelFolder, weights: Weights) -> ModelFolder:
        return replace(folder, weights=weights)

    def resume_settings(self) -> list[object]:
        return []

    def resume_files(self) -> list[Path]:
        folder = self.options.model
        if not folder:
            return []
        files = [folder.lexicon, folder.first_pass]
        if folder.acoustic:
            files.append(folder.acoustic.folder / ACOUSTIC_MANIFEST)
        return files
