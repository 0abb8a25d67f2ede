"""Fit a model's weights to some transcribed speech."""

import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.common.progress import log, track
from relisten.common.text import PathLike
from relisten.decoder.model_folder import ModelFolder
from relisten.decoder.presets import settings_for
from relisten.decoder.second_pass import SecondPass
from relisten.decoder.weights import Weights
from relisten.recipes.saved_lattices import SavedLattices
from relisten.recipes.speech_corpus import read_speech_corpus
from relisten.recipes.timed_decoding import System, transcriber

# The word errors in each utterance under some weights.
Errors = Callable[[Weights], NDArray[np.int64]]

_LANGUAGE = (6.5, 7.5, 8.5, 9.5, 10.5, 11.5, 13.0, 14.5)
_WORD = (-20.0, -15.0, -10.0, -5.0, 0.0, 5.0)
_SENTENCE_BREAK = (None, -1.5, 0.0, 1.5, 3.0)
_FOLDS = 5


@dataclass(frozen=True)
class Tuning:
    """The corpus's WER `before` and `after`, and the weights now stored.

    `after` flatters, as the weights were fitted to it. In `held_out`, each fifth of the corpus has the weights that the
    rest would choose; it is None for fewer than five recordings.
    """

    before: float
    after: float
    held_out: float | None
    weights: dict[str, float | None]


def tune(corpus: PathLike, model: PathLike, *, preset: str = "balanced") -> Tuning:
    """Decode a folder of transcribed recordings once, search the weights on its lattices, and store them in `model`."""
    folder, settings = ModelFolder.open(Path(model)), settings_for(preset, rescored=True)
    if not os.access(model, os.W_OK):
        raise InputError(f"{model}: cannot be written; tune a copy of the model")
    speech, second_pass = read_speech_corpus(Path(corpus)), SecondPass.open(folder, folder.rescorer)
    log.info("decoding %.1f minutes of speech", speech.seconds / 60)
    with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
        decode = transcriber(System(str(model), settings, keep_lattices=True), Path(scratch))
        names = track(list(speech.audio), "Decoding")
        files = {name: [Path(scratch, file) for file in decode(speech.audio[name]).lattices] for name in names}
        lattices = SavedLattices(files, speech.texts, folder.language)
    log.info("searching the weights")
    errors = cache(lambda weights: lattices.errors(lattices.decided(second_pass, weights)))
    best = best_weights(errors, folder.weights, np.ones(len(files), np.bool_))
    before, after = (int(errors(weights).sum()) / lattices.words for weights in (folder.weights, best))
    held_out = _held_out_errors(errors, folder.weights, len(files)) / lattices.words if len(files) >= _FOLDS else None
    if best != folder.weights:
        replace(folder, weights=best).write_manifest()
        if held_out is None or held_out >= before:
            log.warning("the gain may be chance, as held-out speech does not confirm it; tune on more speech")
    return Tuning(before, after, held_out, vars(best).copy())


def best_weights(errors: Errors, start: Weights, utterances: NDArray[np.bool_]) -> Weights:
    """`start`, unless others do better. The grid is smoothed, since one point's luck says little about new speech."""

    def total(weights: Weights) -> int:
        return int(errors(weights)[utterances].sum())

    grid = [replace(start, language=language, word=word) for language in _LANGUAGE for word in _WORD]
    totals = np.reshape([total(weights) for weights in grid], (len(_LANGUAGE), len(_WORD)))
    padded = np.pad(totals, 1, "edge")
    across = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    best = grid[(across[:, :-2] + 2 * across[:, 1:-1] + across[:, 2:]).argmin()]
    return min([start, best, *(replace(best, sentence_break=cost) for cost in _SENTENCE_BREAK)], key=total)


def _held_out_errors(errors: Errors, start: Weights, utterances: int) -> int:
    folds = np.arange(utterances) * _FOLDS // utterances
    return sum(int(errors(best_weights(errors, start, folds != k))[folds == k].sum()) for k in range(_FOLDS))
