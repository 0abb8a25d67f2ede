"""Fits the weights of Whisper's guided search on dev speech, by trying a grid of them in pass 2.

    python -m relisten.recipes.languages.fitting SCRATCH MODEL SPEECH

MODEL is a folder for a language other than English. Pass 1 searches with the weights that are in the code, so if the
result is far from those, copy it in and run again. The folder SCRATCH keeps the drafts: empty it if pass 1 changes.
"""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.first_pass.whisper.edit_scores import GUIDED_EVIDENCE_WEIGHTS, GUIDED_WEIGHTS
from relisten.decoder.first_pass.whisper.engine import WhisperEngine
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from relisten.decoder.second_pass.rescoring import FirstPassLattice
from relisten.evaluation.alignment import Errors, align
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Doubles
from relisten.recipes.fields.edit_examples import recording_drafts

_SOUND_DISTANCES = (-0.5, -1.0, -1.5)
_PASS_2_GRID = {"language": (0.6, 0.75, 0.9, 1.05), "word": (-0.5, -1.5, -2.5, -3.5), "unknown": (-1.0, -2.5, -4.0)}


def smoothed_minimum(errors: Doubles) -> tuple[int, ...]:
    """The index at which a grid's errors are fewest, once each is averaged with its neighbours. Counts are noisy."""
    for axis in range(errors.ndim):
        places = np.arange(errors.shape[axis])
        before = errors.take(places - 1, axis, mode="clip")
        after = errors.take(places + 1, axis, mode="clip")
        errors = (before + 2 * errors + after) / 4
    return tuple(map(int, np.unravel_index(errors.argmin(), errors.shape)))


def _recording_errors(pipeline: Pipeline, drafts: Sequence[Draft], reference: str, sound_distance: float) -> Doubles:
    """One recording's errors at each point of pass 2's grid."""
    assert isinstance(pipeline.engine, WhisperEngine)
    evidence_weights = GUIDED_EVIDENCE_WEIGHTS._replace(sound_distance=sound_distance)
    rescored = []
    for draft in drafts:
        candidates = [replace(one, weights=evidence_weights) for one in draft.candidates]
        lattice = pipeline.engine.lattice_of(replace(draft, candidates=candidates))
        rescored.append(pipeline.second_pass.rescore(FirstPassLattice(lattice, pipeline.spec.traits, GUIDED_WEIGHTS)))
    language = pipeline.spec.options.language
    expected = spoken_words(reference, language)
    errors = []
    for language_weight, word, unknown in product(*_PASS_2_GRID.values()):
        weights = replace(GUIDED_WEIGHTS, language=language_weight, word=word, unknown=unknown)
        text = " ".join(best_paths(one.interpolate(weights), weights)[0].text for one in rescored)
        errors.append(Errors.of(align(expected, spoken_words(text, language))).errors)
    return np.array(errors, np.float64).reshape([len(values) for values in _PASS_2_GRID.values()])


def fit(scratch: Path, model: Path, speech: Path) -> tuple[Mapping[str, float], Doubles]:
    """The best weights by name, and the errors at every point of the grid."""
    pipeline = Pipeline(find_engine(RecognitionOptions().with_inputs(model=model)))
    assert isinstance(pipeline.engine, WhisperEngine), "the model must be built for Whisper"
    corpus = read_speech_corpus(speech)
    scratch.mkdir(exist_ok=True)
    grid = {"sound_distance": _SOUND_DISTANCES, **_PASS_2_GRID}
    errors = np.zeros([len(values) for values in grid.values()])
    for name, reference in corpus.texts.items():
        drafts = recording_drafts(pipeline.engine, corpus.audio[name], scratch / f"{name}.json")
        errors += [_recording_errors(pipeline, drafts, reference, distance) for distance in _SOUND_DISTANCES]
    best = smoothed_minimum(errors)
    return {name: values[index] for (name, values), index in zip(grid.items(), best, strict=True)}, errors


if __name__ == "__main__":
    best_weights, grid_errors = fit(*map(Path, sys.argv[1:]))
    print("weights:", best_weights, "errors:", grid_errors[smoothed_minimum(grid_errors)])
