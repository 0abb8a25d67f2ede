"""Rescore files, and give the results in any format."""

import hashlib
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.batch.outputs import Outputs
from relisten.decoder.batch.recordings import Recording
from relisten.decoder.batch.run import Outcome
from relisten.decoder.external.inputs import reader_for, recordings
from relisten.decoder.external.pipeline import Pipeline
from relisten.decoder.external.reading import Reader
from relisten.decoder.first_pass.ctc.search import BEAM
from relisten.decoder.lattice.formats.kaldi import WordTable, format_kaldi
from relisten.decoder.lattice.formats.nbest import format_nbest
from relisten.decoder.lattice.formats.slf import format_slf
from relisten.decoder.lattice.formats.svg import draw_lattice
from relisten.decoder.lattice.graph import PAUSE
from relisten.decoder.lattice.posteriors import pruned
from relisten.decoder.lattice.weights import RescoringWeights
from relisten.decoder.options import check_alternatives
from relisten.decoder.output.formats import format_named
from relisten.decoder.second_pass.decision import likely_arcs
from relisten.decoder.second_pass.written_words import Scored

_ENDINGS = {"slf": ".slf", "kaldi": ".lat", "nbest": ".jsonl", "svg": ".svg"}
_TIMED = ("ctm", "srt", "vtt")
_ONE_A_FILE = ("srt", "vtt", "svg")
_LEAST_WRITTEN = 1e-6
_NBEST = 10
_MOSTLY_UNKNOWN = 0.5
_FEWEST_TO_JUDGE = 5


def rescore(
    files: Paths,
    model: PathLike | None = None,
    *,
    lm: PathLike | None = None,
    old_lm: PathLike | None = None,
    words: PathLike | None = None,
    labels: PathLike | None = None,
    output: PathLike | None = None,
    format: str = "text",
    alternatives: int = 0,
    lm_weight: float | None = None,
    word_bonus: float | None = None,
    unknown: float | None = None,
    keep: float | None = None,
    beam: int = BEAM,
    frame_shift: float | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> Generator[Outcome]:
    """Yield an outcome for each recording in lattice, n-best and CTC files, in order. It works only while iterated.

    With `output`, each also gets a file in that folder. docs/rescoring.md has the options.
    """
    ending = _ENDINGS.get(format) or format_named(format).ending
    check_alternatives(alternatives)
    weights = {"language": lm_weight, "word": word_bonus, "unknown": unknown, "keep": keep}
    pipeline = Pipeline(model, lm, old_lm, language, weights, beam)
    reader = reader_for(pipeline, words, labels, frame_shift, encoding)
    count = alternatives or (_NBEST - 1) * (format == "nbest")

    def outcomes() -> Generator[Outcome]:
        found = _outcomes(as_paths(files), pipeline, reader, format, count)
        if output is not None:
            yield from _written(list(found), Path(output), ending)
        elif format in _ONE_A_FILE:
            whole = list(found)
            if sum(not one.error for one in whole) > 1:
                raise InputError(f"the {format} output of {len(whole):,} recordings needs a file each; add -o DIR")
            yield from whole
        else:
            yield from found

    return outcomes()


def _outcomes(paths: list[Path], pipeline: Pipeline, reader: Reader, format: str, count: int) -> Iterator[Outcome]:
    warn = cache(log.warning)
    unknown = 0.0
    spoken = 0.0
    for file, pieces in recordings(paths, reader):
        try:
            if isinstance(pieces, InputError):
                raise pieces
            name = pieces[0].id
            (transcript, searched) = pipeline.recording(pieces, count)
            if format in _TIMED and not all(one.timed for one in pieces):
                warn("%s: has no word times, so they are made up", file)
            if format == "nbest":
                text = format_nbest(transcript, name)
            elif format in _ENDINGS:
                table = reader.word_table(file) if reader.words or pieces[0].kind == "kaldi" else None
                text = _lattices(searched, format, name, table)
            else:
                text = format_named(format).write(transcript, name, file)
        except InputError as error:
            yield Outcome(file.stem, file, None, None, str(error))
            continue
        unknown += sum(one.unknown.sum() for one, _ in searched)
        spoken += sum(one.more.sum() + (one.lattice.word != PAUSE).sum() for one, _ in searched)
        yield Outcome(name, file, transcript, None, None, text)
    if spoken >= _FEWEST_TO_JUDGE and unknown > _MOSTLY_UNKNOWN * spoken:
        log.warning("the model lacks %.0f%% of the words; check its language, and --words", 100 * unknown / spoken)


def _lattices(
    searched: Sequence[tuple[Scored, RescoringWeights]], format: str, name: str, table: WordTable | None
) -> str:
    texts = []
    if format == "svg" and len(searched) > 1:
        log.warning("%s: only the first of its %d pieces is drawn", name, len(searched))
    for scored, blend in searched:
        lattice = scored.blended(blend)
        if format == "svg":
            return draw_lattice(lattice, blend, name)
        lattice = pruned(lattice, likely_arcs(lattice, blend), _LEAST_WRITTEN)[0]
        texts.append(format_slf(lattice, blend, name) if format == "slf" else format_kaldi(lattice, blend, name, table))
    return "".join(texts)


def _written(outcomes: list[Outcome], folder: Path, ending: str) -> Iterator[Outcome]:
    if any(one.file.resolve().is_relative_to(folder.resolve()) for one in outcomes):
        raise InputError(f"{folder}: holds the input; write to another folder")
    good = [one for one in outcomes if not one.error]
    times: Counter[tuple[Path, str]] = Counter()
    named = []
    for one in good:
        times[one.file, one.id] += 1
        named.append(Recording(one.file, one.id + (f"~{n}" if (n := times[one.file, one.id]) > 1 else "")))
    with closing(Outputs(folder, named, ending)) as outputs:
        indexes = iter(range(len(good)))
        for one in outcomes:
            key = hashlib.sha256(one.text.encode(errors="replace")).hexdigest()
            try:
                yield one if one.error else replace(one, output=outputs.write(next(indexes), key, one.text))
            except InputError as error:
                yield Outcome(one.id, one.file, None, None, str(error))
