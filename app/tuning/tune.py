"""The public `tune`: fits the weights of pass 2 to transcribed speech, or to another recogniser's output for it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from relisten.acoustic.audio import AUDIO_ENDINGS, read_audio
from relisten.common.errors import InputError
from relisten.common.progress import log, track, without_repeats
from relisten.common.text import PathLike, Paths, as_paths, files_under, find_beside
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.corpora.transcript_lists import TRANSCRIPT_LIST_NAMES, read_transcripts
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.options import RescoringOptions
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from relisten.tuning.corpus_lattices import CorpusLattices
from relisten.tuning.rescoring_errors import RescoringErrors
from relisten.tuning.weight_search import Tuning, grid_around, search_weights


def tune(
    corpus: Paths,
    model: PathLike | None = None,
    *,
    preset: str = "balanced",
    engine: PathLike | None = None,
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
    Recordings are decoded by the model's own engine, or by `engine`. Each engine's weights are stored apart.
    """
    paths = as_paths(corpus)
    folder = None if model is None else ModelFolder.open(Path(model))
    if not (paths and (folder or lm is not None)):
        raise InputError("there is nothing to tune; give a corpus, and --model or --lm")
    if folder and lm is None and not os.access(folder.folder, os.W_OK):
        raise InputError(f"{model}: cannot be written; tune a copy of the model")
    reference_file = None if references is None else Path(references)
    if not _holds_recordings(paths[0]):
        if engine is not None:
            raise InputError(f"{paths[0]}: holds no recordings for an engine to decode; leave out --engine")
        rescoring = RescoringOptions(
            model=model, lm=lm, old_lm=old_lm, language=language, words=words, labels=labels, encoding=encoding
        )
        return _tune_on_external_output(paths, rescoring, reference_file)
    if not folder or len(paths) > 1 or any(option is not None for option in (lm, old_lm, words, labels)):
        raise InputError(
            f"{paths[0]}: holds recordings; give one such corpus, with --model, and no option of `rescore`"
        )
    speech = read_speech_corpus(paths[0], encoding, reference_file)
    # Speaker adaptation learns from pass 2's words, so the lattices would depend on the weights that are to be tuned.
    options = RecognitionOptions(engine=engine, preset=preset, adapt=False)
    return _tune_on_speech(speech, find_engine(options.with_inputs(model=model)), folder)


def _tune_on_speech(speech: SpeechCorpus, spec: EngineSpec, folder: ModelFolder) -> Tuning:
    """Decode the corpus once, rerun pass 2 under each of the weights, and store the best for this engine."""
    pipeline = Pipeline(spec)
    log.info("decoding %.1f minutes of speech", speech.seconds / 60)
    with without_repeats():
        names = track(list(speech.audio), "Decoding")
        decoded = {name: _first_pass_lattices(pipeline, speech.audio[name]) for name in names}
    lattices = CorpusLattices(decoded, speech.texts, language=spec.options.language, traits=spec.traits)
    log.info("searching the weights")
    start = spec.weights
    grid = spec.tuning_grid or grid_around(
        start, wide=spec.traits.unknown_scale, with_keep=spec.traits.old_language_scores
    )
    errors = cache(lambda weights: lattices.errors(lattices.decide(pipeline.second_pass, weights)))
    best, result = search_weights(errors, start, grid, lattices.reference_words)
    if best != start:
        spec.with_weights(folder, best).write_manifest()
    return result


def _first_pass_lattices(pipeline: Pipeline, audio: Path) -> list[Lattice]:
    lattices: list[Lattice] = []
    blocks = read_audio(audio, pipeline.spec.sample_rate)
    pipeline.transcribe(blocks, on_lattice=lambda lattice, _: lattices.append(lattice))
    return lattices


def _tune_on_external_output(paths: Sequence[Path], options: RescoringOptions, reference_file: Path | None) -> Tuning:
    """Rescore the files once, try each of the weights on the result, and store the best for this kind of input."""
    adapter = ExternalAdapter(options)
    transcripts = read_transcripts(reference_file or _find_references(paths[0]), options.encoding)
    rescored = RescoringErrors(paths, adapter, {name: transcript.text for name, transcript in transcripts.items()})
    log.info("searching the weights")
    best, result = search_weights(cache(rescored.errors), rescored.start, rescored.grid(), rescored.reference_words)
    folder = adapter.folder
    if folder and options.lm is None and best != rescored.start:
        tuned_weights = {**folder.tuned_weights, adapter.tuning_key(rescored.kind): best}
        replace(folder, tuned_weights=tuned_weights).write_manifest()
    return result


def _holds_recordings(path: Path) -> bool:
    """Whether a path is a folder with audio or a spreadsheet that lists some. A missing path counts, for its error."""
    if path.is_dir():
        return any(file.suffix.lower() in AUDIO_ENDINGS for file in files_under(path))
    return path.suffix.lower() in (".csv", ".tsv") or not (path.exists() or str(path) == "-")


def _find_references(path: Path) -> Path:
    if path.is_dir():
        return path
    found = find_beside(path, [f"{path.name.split('.')[0]}.ref", *TRANSCRIPT_LIST_NAMES])
    if not found:
        raise InputError(f"{path}: has no transcripts beside it; name them with --references")
    return found
