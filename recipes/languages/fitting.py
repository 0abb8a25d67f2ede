"""Fits the weights of pass 2 after Whisper in languages with no general model, by trying a grid of them on dev speech.

    python -m relisten.recipes.languages.fitting SCRATCH MODEL SPEECH
    python -m relisten.recipes.languages.fitting SCRATCH MODEL SPEECH TRANSCRIPTS [MODEL SPEECH TRANSCRIPTS ...]

The first form is for a Vietnamese model folder. The second is for the other languages, for which English stands in:
build each model with `--base none`, and pair some with another field's speech. Pass 1's drafts are kept in the folder
SCRATCH: empty it if pass 1 changes.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from pathlib import Path
from unittest.mock import patch

from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.first_pass.whisper.edit_scores import GUIDED_EVIDENCE_WEIGHTS, VIETNAMESE_WEIGHTS, WHISPER_WEIGHTS
from relisten.decoder.first_pass.whisper.engine import WhisperEngine
from relisten.decoder.first_pass.whisper.terms import field, general_model
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from relisten.decoder.second_pass.rescoring import FirstPassLattice
from relisten.evaluation.alignment import Errors, align
from relisten.evaluation.normalisers import find_normaliser
from relisten.recipes.fields.edit_examples import recording_drafts

# Mildest first, so that a tie goes to the milder.
_VIETNAMESE_GRID = [
    replace(VIETNAMESE_WEIGHTS, language=language, word=word, unknown=unknown)
    for language, word, unknown in product((0.6, 0.75, 0.9, 1.05), (-0.5, -1.5, -2.5, -3.5), (-1.0, -2.5, -4.0))
]
# English has few inflections that a text lacks, so it cannot stand in for the weight of an unknown word.
_STAND_IN_GRID = [
    replace(WHISPER_WEIGHTS, language=language, word=word)
    for language, word in product((0.15, 0.25, 0.35, 0.44, 0.6), (0.0, -0.41))
]
# The errors under each of some weights. Under None are those of pass 1's anchors.
GridErrors = Counter[Weights | None]


def grid_errors(scratch: Path, model: Path, corpus: SpeechCorpus, grid: Sequence[Weights]) -> GridErrors:
    """The number of word errors under each of the grid's weights."""
    pipeline = Pipeline(find_engine(RecognitionOptions().with_inputs(model=model)))
    engine = pipeline.engine
    assert isinstance(engine, WhisperEngine), "the model must be built for Whisper"
    language = engine.options.language
    normalise = find_normaliser("whisper" if language == "en" else "spoken", language)
    traits = pipeline.spec.traits
    scratch.mkdir(parents=True, exist_ok=True)
    errors: GridErrors = Counter()
    for name, reference in corpus.texts.items():
        drafts = recording_drafts(engine, corpus.audio[name], scratch / f"{name}.json")
        lattices = map(engine.lattice_of, map(_with_guided_weights, drafts))
        rescored = [pipeline.second_pass.rescore(FirstPassLattice(one, traits, traits.weights)) for one in lattices]
        texts: dict[Weights | None, str] = {None: " ".join(word for draft in drafts for word in draft.words)}
        for weights in grid:
            texts[weights] = " ".join(best_paths(one.interpolate(weights), weights)[0].text for one in rescored)
        expected = normalise(reference)
        errors.update({key: Errors.of(align(expected, normalise(text))).errors for key, text in texts.items()})
    return errors


def harmless_weights(pairings: Sequence[GridErrors], grid: Sequence[Weights]) -> Weights:
    """The weights with the fewest errors in all, of those that add the fewest where a text does harm."""

    def harm_and_total(weights: Weights) -> tuple[int, int]:
        harm = sum(max(errors[weights] - errors[None], 0) for errors in pairings)
        return harm, sum(errors[weights] for errors in pairings)

    return min(grid, key=harm_and_total)


@contextmanager
def _without_general_model() -> Iterator[None]:
    """Make English take the path of the languages that have no general model."""
    with (
        patch.object(general_model, "general_model", return_value=None),
        patch.object(field, "general_model", return_value=None),
        patch.object(field, "is_guided", return_value=True),
    ):
        yield


def _with_guided_weights(draft: Draft) -> Draft:
    """A kept draft is read back with the English weights of the evidence."""
    return replace(draft, candidates=[replace(one, weights=GUIDED_EVIDENCE_WEIGHTS) for one in draft.candidates])


def _fit_vietnamese(scratch: Path, model: Path, speech: Path) -> None:
    errors = grid_errors(scratch, model, read_speech_corpus(speech), _VIETNAMESE_GRID)
    best = min(_VIETNAMESE_GRID, key=errors.__getitem__)
    print(f"{best}: {errors[best]} errors")


def _fit_stand_in(scratch: Path, *paths: Path) -> None:
    pairings = []
    with _without_general_model():
        for model, speech, transcripts in zip(paths[::3], paths[1::3], paths[2::3], strict=True):
            corpus = read_speech_corpus(speech, transcripts=transcripts)
            pairings.append(grid_errors(scratch / model.name, model, corpus, _STAND_IN_GRID))
    for weights in (None, *_STAND_IN_GRID):
        print(weights or "Anchors", [errors[weights] for errors in pairings])
    print("Best:", harmless_weights(pairings, _STAND_IN_GRID))


if __name__ == "__main__":
    arguments = list(map(Path, sys.argv[1:]))
    if len(arguments) == 3:
        _fit_vietnamese(*arguments)
    else:
        _fit_stand_in(*arguments)
