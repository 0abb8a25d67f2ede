"""Fits the Whisper engine's constants on English dev speech: the weights of the edits, and the confidence calibration.

    python -m relisten.recipes.fields.fitting SCRATCH MODEL SPEECH TRANSCRIPTS [MODEL SPEECH TRANSCRIPTS ...]

Each model folder is paired with some transcribed speech. Pair one with another field's speech too, so that the weights
learn what a text that does not fit can cost. The calibration is for the weights that are in the code, so copy those in
and run it again. Pass 1's drafts are kept in the folder SCRATCH: empty it if pass 1 changes.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.first_pass.whisper.calibration import confidence_features
from relisten.decoder.first_pass.whisper.engine import WhisperEngine
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.decoder.lattice.confusion_network import ConfusionNetwork
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from relisten.decoder.second_pass.lm_search import open_models
from relisten.decoder.second_pass.rescoring import FirstPassLattice
from relisten.evaluation.alignment import align
from relisten.evaluation.normalisers import find_normaliser
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Doubles
from relisten.recipes.fields.edit_examples import FEATURES, Example, edit_examples, recording_drafts
from relisten.recipes.harness.logistic import fit_logistic

# No word's likelihood counts as lower than this, as references have errors of their own.
_LIKELIHOOD_FLOOR = 0.02
_STEPS = 4000
_STEP_SIZE = 0.01


def fit_edit_weights(recordings: Sequence[Sequence[Example]]) -> Doubles:
    """The log-linear weights that make the choice which saves most errors the likeliest, at each word of the anchor.

    The choice at a word is between keeping it and each edit that replaces it. The weights are scaled so that the first
    is 1.
    """
    examples = [example for recording in recordings for example in recording]
    features = np.array([example.features for example in examples])
    # A row for each edit at each word that it replaces.
    places = [
        (number, place) for number, recording in enumerate(recordings) for one in recording for place in one.places
    ]
    word = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    edit = np.repeat(np.arange(len(examples)), [len(example.places) for example in examples])
    saved = np.array([example.errors_saved for example in examples])[edit]
    most_saved = np.zeros(word.max() + 1)
    np.maximum.at(most_saved, word, saved)
    is_best = saved == most_saved[word]

    def gradient(weights: Doubles) -> Doubles:
        odds = np.exp(np.clip(features @ weights, -50, 50))[edit]
        total = 1 + np.bincount(word, odds)
        best = (most_saved == 0) + np.bincount(word, odds * is_best)
        trust = best / (best + _LIKELIHOOD_FLOOR * total)
        by_row = trust[word] * odds * (is_best / best[word] - 1 / total[word])
        ascent: Doubles = np.bincount(edit, by_row) @ features - weights
        return ascent

    weights = _maximise(gradient, start=np.eye(len(FEATURES))[0])
    scaled: Doubles = weights / weights[0]
    return scaled


def _maximise(gradient: Callable[[Doubles], Doubles], start: Doubles) -> Doubles:
    """Gradient ascent by the gradient's signs, with steps that shrink to nothing."""
    point = start.copy()
    for step_size in np.linspace(_STEP_SIZE, 0, _STEPS):
        point += step_size * np.sign(gradient(point))
    return point


def _confidence_rows(pipeline: Pipeline, drafts: Sequence[Draft], reference: str) -> list[tuple[Doubles, bool]]:
    """The calibration's features for each spoken word of a recording's transcript, and whether the word is right."""
    assert isinstance(pipeline.engine, WhisperEngine)
    features: list[Doubles] = []

    def record(network: ConfusionNetwork) -> list[float]:
        features.extend(confidence_features(network))
        return pipeline.spec.traits.calibration(network)

    traits = replace(pipeline.spec.traits, calibration=record)
    lattices = (FirstPassLattice(pipeline.engine.lattice_of(draft), traits, traits.weights) for draft in drafts)
    words = [word.text for lattice in lattices for word in pipeline.second_pass.decide(lattice).words]
    spoken = [(part, row) for word, row in zip(words, features, strict=True) for part in spoken_words(word, "en")]
    pairs = align(spoken_words(reference, "en"), [part for part, _ in spoken])
    is_right = [expected == found for expected, found in pairs if found is not None]
    return [(row, right) for (_, row), right in zip(spoken, is_right, strict=True)]


def main(scratch: Path, paths: Sequence[Path]) -> None:
    """Print the constants for `edit_scores.py` and `calibration.py`."""
    normalise = find_normaliser("whisper", "en")
    recordings = []
    rows = []
    scratch.mkdir(exist_ok=True)
    for model, speech, transcripts in zip(paths[::3], paths[1::3], paths[2::3], strict=True):
        pipeline = Pipeline(find_engine(RecognitionOptions().with_inputs(model=model)))
        engine = pipeline.engine
        source = engine.lm_source()
        assert isinstance(engine, WhisperEngine) and source, "the model must be built for Whisper"
        ratio = engine.wrap_lm(open_models(source)[0])
        corpus = read_speech_corpus(speech, transcripts=transcripts)
        for name, reference in corpus.texts.items():
            drafts = recording_drafts(engine, corpus.audio[name], scratch / f"{model.name}-{name}.json")
            recordings.append(list(edit_examples(drafts, reference, ratio, normalise)))
            rows += _confidence_rows(pipeline, drafts, reference)
    weights = dict(zip(FEATURES, fit_edit_weights(recordings).tolist(), strict=True))
    weights["unknown"] /= weights["language"]  # pass 2 counts it as part of the language score
    print("weights:", {name: round(weight, 2) for name, weight in weights.items()})
    features, is_right = map(np.array, zip(*rows, strict=True))
    print("calibration:", fit_logistic(features, is_right).round(2).tolist())


if __name__ == "__main__":
    main(Path(sys.argv[1]), list(map(Path, sys.argv[2:])))
