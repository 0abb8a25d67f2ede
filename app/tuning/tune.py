"""Fit a model's weights to some transcribed speech, or to another recogniser's output for it."""

import os
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

from relisten.acoustic.audio import AUDIO_ENDINGS
from relisten.common.errors import InputError
from relisten.common.progress import log, track
from relisten.common.text import PathLike, Paths, as_paths, beside, files_under
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.corpora.transcript_lists import LIST_NAMES, read_transcripts
from relisten.decoder.external.inputs import reader_for
from relisten.decoder.external.pipeline import Pipeline
from relisten.decoder.first_pass.sphinx.presets import settings_for
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.tuning.rescoring_errors import RescoringErrors
from relisten.tuning.saved_lattices import SavedLattices
from relisten.tuning.systems import System, transcriber
from relisten.tuning.weight_search import Axes, Tuning, searched

_LANGUAGE = (6.5, 7.5, 8.5, 9.5, 10.5, 11.5, 13.0, 14.5)
_WORD = (-20.0, -15.0, -10.0, -5.0, 0.0, 5.0)
AXES = Axes([[(one, word) for word in _WORD] for one in _LANGUAGE], {"sentence_break": (None, -1.5, 0.0, 1.5, 3.0)})


def tune(
    corpus: Paths,
    model: PathLike | None = None,
    *,
    preset: str = "balanced",
    references: PathLike | None = None,
    lm: PathLike | None = None,
    old_lm: PathLike | None = None,
    words: PathLike | None = None,
    labels: PathLike | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> Tuning:
    """Search the weights on a corpus, and store any better ones in `model`, unless an `lm` serves in its place.

    `corpus` is a folder of transcribed recordings, which are decoded once. Or it is what `rescore` takes, with the
    arguments from `lm` on. The `references` are found in the folder or beside the file, unless they are named.
    """
    paths = as_paths(corpus)
    folder = None if model is None else ModelFolder.open(Path(model))
    if not (paths and (folder or lm is not None)):
        raise InputError("there is nothing to tune; give a corpus, and --model or --lm")
    if folder and lm is None and not os.access(folder.folder, os.W_OK):
        raise InputError(f"{model}: cannot be written; tune a copy of the model")
    given = None if references is None else Path(references)
    if _is_speech(paths[0]):
        if not folder or len(paths) > 1 or any(one is not None for one in (lm, old_lm, words, labels)):
            raise InputError(
                f"{paths[0]}: holds recordings; give one such corpus, with --model, and no option of `rescore`"
            )
        return _on_speech(read_speech_corpus(paths[0], encoding, given), folder, preset)
    pipeline = Pipeline(model, lm, old_lm, language, {})
    listed = read_transcripts(given or _references(paths[0]), encoding)
    reader = reader_for(pipeline, words, labels, None, encoding)
    trial = RescoringErrors(paths, reader, pipeline, {name: one.text for name, one in listed.items()})
    log.info("searching the weights")
    best, result = searched(cache(trial.errors), trial.start, trial.axes(), trial.words)
    if folder and lm is None and best != trial.start:
        replace(folder, blends={**folder.blends, pipeline.tuned_as(trial.kind): best}).write_manifest()
    return result


def _on_speech(speech: SpeechCorpus, folder: ModelFolder, preset: str) -> Tuning:
    settings = settings_for(preset, rescored=True)
    second_pass = SecondPass.open(folder, folder.rescorer)
    log.info("decoding %.1f minutes of speech", speech.seconds / 60)
    with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
        decode = transcriber(System(str(folder.folder), settings, keep_lattices=True), Path(scratch))
        names = track(list(speech.audio), "Decoding")
        files = {name: [Path(scratch, file) for file in decode(speech.audio[name]).lattices] for name in names}
        lattices = SavedLattices(files, speech.texts, folder.language)
    log.info("searching the weights")
    errors = cache(lambda weights: lattices.errors(lattices.decided(second_pass, weights)))
    best, result = searched(errors, folder.weights, AXES, lattices.words)
    if best != folder.weights:
        replace(folder, weights=best).write_manifest()
    return result


def _is_speech(path: Path) -> bool:
    """A folder with recordings, or a table that lists some."""
    if path.is_dir():
        return any(file.suffix.lower() in AUDIO_ENDINGS for file in files_under(path))
    return path.suffix.lower() in (".csv", ".tsv") or not (path.exists() or str(path) == "-")


def _references(path: Path) -> Path:
    if not (found := path if path.is_dir() else beside(path, [f"{path.name.split('.')[0]}.ref", *LIST_NAMES])):
        raise InputError(f"{path}: has no transcripts beside it; name them with --references")
    return found
