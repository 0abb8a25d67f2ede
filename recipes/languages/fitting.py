"""Fits the Vietnamese weights of pass 2 after Whisper, by trying a grid of them on dev speech.

    python -m relisten.recipes.languages.fitting SCRATCH MODEL SPEECH

MODEL is a Vietnamese model folder. Pass 1's drafts are kept in the folder SCRATCH: empty it if pass 1
changes.
"""

import sys
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.first_pass.whisper.edit_scores import GUIDED_EVIDENCE_WEIGHTS, VIETNAMESE_WEIGHTS
from relisten.decoder.first_pass.whisper.engine import WhisperEngine
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from relisten.decoder.second_pass.rescoring import FirstPassLattice
from relisten.evaluation.alignment import Errors, align
from relisten.lexicon.normalise import spoken_words
from relisten.recipes.fields.edit_examples import recording_drafts

# Mildest first, so that a tie goes to the milder.
_GRID = [
    replace(VIETNAMESE_WEIGHTS, language=language, word=word, unknown=unknown)
    for language, word, unknown in product((0.6, 0.75, 0.9, 1.05), (-0.5, -1.5, -2.5, -3.5), (-1.0, -2.5, -4.0))
]


def grid_errors(scratch: Path, model: Path, speech: Path) -> Counter[Weights]:
    """The number of word errors under each of the grid's weights."""
    pipeline = Pipeline(find_engine(RecognitionOptions().with_inputs(model=model)))
    engine = pipeline.engine
    assert isinstance(engine, WhisperEngine), "the model must be built for Whisper"
    language = engine.options.language
    corpus = read_speech_corpus(speech)
    scratch.mkdir(exist_ok=True)
    errors: Counter[Weights] = Counter()
    for name, reference in corpus.texts.items():
        drafts = map(_with_guided_weights, recording_drafts(engine, corpus.audio[name], scratch / f"{name}.json"))
        lattices = (
            FirstPassLattice(one, pipeline.spec.traits, VIETNAMESE_WEIGHTS) for one in map(engine.lattice_of, drafts)
        )
        rescored = list(map(pipeline.second_pass.rescore, lattices))
        expected = spoken_words(reference, language)
        for weights in _GRID:
            text = " ".join(best_paths(one.interpolate(weights), weights)[0].text for one in rescored)
            errors[weights] += Errors.of(align(expected, spoken_words(text, language))).errors
    return errors


def _with_guided_weights(draft: Draft) -> Draft:
    """A kept draft is read back with the English weights of the evidence."""
    return replace(draft, candidates=[replace(one, weights=GUIDED_EVIDENCE_WEIGHTS) for one in draft.candidates])


if __name__ == "__main__":
    counts = grid_errors(*map(Path, sys.argv[1:]))
    best = min(_GRID, key=counts.__getitem__)
    print(f"{best}: {counts[best]} errors")
