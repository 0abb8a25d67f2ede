"""Fits the calibration of alignment confidences for one engine, on dev speech whose script has words replaced.

    python -m relisten.recipes.alignment.fitting ENGINE DATA [DATA ...]

Each DATA is a folder as `relisten recipe alignment` takes it. Copy the result to decoder/alignment/calibration.py.
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from relisten.acoustic.audio import read_audio
from relisten.decoder.alignment.engine_scores import score_recording
from relisten.decoder.alignment.script import parse_script
from relisten.decoder.alignment.script_aligner import features_of_matches
from relisten.decoder.alignment.search import find_words
from relisten.decoder.alignment.speech_activity import SpeechActivity
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.options import RecognitionOptions
from relisten.lm.arrays import Doubles
from relisten.recipes.alignment.conditions import replaced_words
from relisten.recipes.alignment.experiment import find_speech
from relisten.recipes.harness.logistic import fit_logistic


def fit_calibration(engine: str, folders: Sequence[Path]) -> list[float]:
    """Return the coefficients of `confidence_features`."""
    spec = find_engine(RecognitionOptions(engine=engine, threads=1))
    rows = [row for folder in folders for row in _examples(spec, folder)]
    features, is_right = map(np.array, zip(*rows, strict=True))
    coefficients: list[float] = fit_logistic(features, is_right).round(2).tolist()
    return coefficients


def _examples(spec: EngineSpec, folder: Path) -> Iterator[tuple[Doubles, bool]]:
    """Yield the features of each word that has something to say, and whether it is the word that was said."""
    corpus = find_speech(folder, "dev")
    trial = replaced_words(corpus.texts)
    blocks = (block for name in trial.recorded for block in read_audio(corpus.audio[name], spec.sample_rate))
    script = parse_script([trial.text], spec.options.language)
    features = features_of_matches(find_words(score_recording(spec, blocks, SpeechActivity()), script))
    for word, true, row in zip(script, trial.words, features, strict=True):
        if word.spoken:
            yield row, true.is_right


if __name__ == "__main__":
    print(fit_calibration(sys.argv[1], list(map(Path, sys.argv[2:]))))
