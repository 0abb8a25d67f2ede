"""Fits the CTC engine's constants on English dev speech: its weights, and the confidence calibrations.

    python -m relisten.recipes.wav2vec2.fitting MODEL SPEECH TRANSCRIPTS [MODEL SPEECH TRANSCRIPTS ...]

Each model folder is paired with some transcribed speech. The lattices are made under the weights that are in the code,
so if the result is far from those, copy it in and run this again.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from relisten.acoustic.audio import read_audio
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.ctc.engine import CtcEngine
from relisten.decoder.first_pass.ctc.spec import CTC_WEIGHTS, CtcSpec
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.first_pass.whisper.calibration import confidence_features
from relisten.decoder.lattice.confusion_network import ConfusionNetwork
from relisten.decoder.lattice.paths import best_text
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from relisten.decoder.second_pass.rescoring import FirstPassLattice
from relisten.decoder.second_pass.written_words import RescoredLattice
from relisten.evaluation.alignment import Errors, align
from relisten.evaluation.normalisers import find_normaliser
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Doubles, Floats, Longs
from relisten.recipes.harness.logistic import fit_logistic
from relisten.tuning.weight_search import best_weights

_ENGINE = "wav2vec2-base-960h"
_NORMALISE = cache(find_normaliser("whisper", "en"))


@dataclass(frozen=True)
class _Recording:
    """A recording's reference, and the lattices that a pipeline has made and rescored."""

    reference: str
    pipeline: Pipeline
    lattices: list[RescoredLattice]

    @classmethod
    def decoded(cls, reference: str, pipeline: Pipeline, scores: Sequence[Floats]) -> "_Recording":
        assert isinstance(pipeline.engine, CtcEngine)
        traits = pipeline.spec.traits
        lattices = (FirstPassLattice(pipeline.engine.lattice_of(logp), traits, traits.weights) for logp in scores)
        return cls(reference, pipeline, list(map(pipeline.second_pass.rescore, lattices)))

    def errors(self, weights: Weights) -> int:
        text = " ".join(best_text(lattice.interpolate(weights), weights) for lattice in self.lattices)
        return Errors.of(align(_NORMALISE(self.reference), _NORMALISE(text))).errors

    def confidence_rows(self, weights: Weights) -> list[tuple[Doubles, bool]]:
        """The calibration's features for each word of the transcript, and whether the word is right."""
        features: list[Doubles] = []

        def record(network: ConfusionNetwork) -> list[float]:
            features.extend(confidence_features(network))
            return self.pipeline.spec.traits.calibration(network)

        traits = replace(self.pipeline.spec.traits, calibration=record)
        decisions = [self.pipeline.second_pass.choose(lattice, traits, weights) for lattice in self.lattices]
        pairs = align(spoken_words(self.reference, "en"), [word.text for one in decisions for word in one.words])
        return list(zip(features, [expected == found for expected, found in pairs if found is not None], strict=True))


def _pipeline(model: Path | None) -> Pipeline:
    return Pipeline(find_engine(RecognitionOptions(engine=_ENGINE, threads=1).with_inputs(model=model)))


def _calibration(recordings: Sequence[_Recording], weights: Weights) -> list[float]:
    rows = [row for recording in recordings for row in recording.confidence_rows(weights)]
    features, is_right = map(np.array, zip(*rows, strict=True))
    coefficients: list[float] = fit_logistic(features, is_right).round(2).tolist()
    return coefficients


def main(paths: Sequence[Path]) -> None:
    """Print the constants for `spec.py` and `calibration.py`."""
    alone = _pipeline(None)
    engine = alone.engine
    assert isinstance(engine, CtcEngine)
    with_model = []
    without_model = []
    for model, speech, transcripts in zip(paths[::3], paths[1::3], paths[2::3], strict=True):
        pipeline = _pipeline(model)
        corpus = read_speech_corpus(speech, transcripts=transcripts)
        for name, reference in corpus.texts.items():
            segments = engine.segments(read_audio(corpus.audio[name], engine.sample_rate))
            scores = [engine.network.log_probabilities(segment.samples) for segment in segments]
            with_model.append(_Recording.decoded(reference, pipeline, scores))
            without_model.append(_Recording.decoded(reference, alone, scores))

    @cache
    def errors(weights: Weights) -> Longs:
        counts = np.array([recording.errors(weights) for recording in with_model])
        print(f"{counts.sum()} errors under {weights}", file=sys.stderr)
        return counts

    assert CtcSpec.tuning_grid
    weights = best_weights(errors, CTC_WEIGHTS, CtcSpec.tuning_grid, np.ones(len(with_model), np.bool_))
    print("weights:", weights)
    print("calibration:", _calibration(with_model, weights))
    print("calibration without a model:", _calibration(without_model, alone.spec.weights))


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])))
