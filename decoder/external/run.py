"""The public `rescore`: applies a model to the files of other recognisers, one recording after another."""

import hashlib
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.batch.outputs import OutputFolder
from relisten.decoder.batch.recordings import Recording
from relisten.decoder.batch.run import Outcome, failure
from relisten.decoder.external.adapter import ExternalAdapter, RescoredRecording
from relisten.decoder.external.inputs import read_recordings
from relisten.decoder.external.kinds import INPUT_KINDS
from relisten.decoder.external.options import RescoringOptions
from relisten.decoder.external.reading import Reader
from relisten.decoder.external.writing import LATTICE_FORMATS, file_ending, format_recording
from relisten.decoder.first_pass.ctc.search import BEAM
from relisten.decoder.lattice.graph import PAUSE
from relisten.decoder.options import check_alternatives
from relisten.lexicon.terms.term_lists import TermSource

_FORMATS_WITH_TIMES = ("ctm", "srt", "vtt")
_FORMATS_FOR_ONE_RECORDING = ("srt", "vtt", "svg")
_DEFAULT_NBEST = 10
# A warning is due if more than this fraction of at least so many words are OOV.
_SUSPECT_OOV_RATE = 0.5
_FEWEST_WORDS_TO_JUDGE = 5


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
    scores: str | None = None,
    hotwords: TermSource | None = None,
    boost: float = 1.0,
) -> Generator[Outcome]:
    """Yield an outcome for each recording in other recognisers' files, in order. It works only while iterated.

    With `output`, each also gets a file in that folder. docs/rescoring.md has the options.
    """
    ending = file_ending(format)
    check_alternatives(alternatives)
    if format == "nbest" and not alternatives:
        alternatives = _DEFAULT_NBEST - 1
    options = RescoringOptions(
        model=model,
        lm=lm,
        old_lm=old_lm,
        language=language,
        lm_weight=lm_weight,
        word_bonus=word_bonus,
        unknown=unknown,
        keep=keep,
        beam=beam,
        words=words,
        labels=labels,
        frame_shift=frame_shift,
        encoding=encoding,
        scores=scores,
        hotwords=hotwords,
        boost=boost,
    )
    adapter = ExternalAdapter(options)
    outcomes = _rescore_files(files, adapter, Reader(adapter), format=format, alternatives=alternatives)
    if output is not None:
        return _write_outcomes(outcomes, Path(output), ending)
    if format in _FORMATS_FOR_ONE_RECORDING:
        return _at_most_one_result(outcomes, format)
    return outcomes


@dataclass
class _OovCount:
    """Counts the spoken words on the arcs of rescored lattices, and how many of them the model lacks."""

    words: float = 0.0
    oov: float = 0.0

    def add(self, recording: RescoredRecording) -> None:
        for rescored, _ in recording.segments:
            assert rescored.features  # external words are written ones
            self.words += rescored.features.extra_words.sum() + (rescored.lattice.word != PAUSE).sum()
            self.oov += rescored.features.oov.sum()

    def warn_if_high(self) -> None:
        if self.words >= _FEWEST_WORDS_TO_JUDGE and self.oov > _SUSPECT_OOV_RATE * self.words:
            percent = 100 * self.oov / self.words
            log.warning("the model lacks %.0f%% of the words; check its language, and --words", percent)


def _rescore_files(
    files: Paths, adapter: ExternalAdapter, reader: Reader, *, format: str, alternatives: int
) -> Generator[Outcome]:
    warn_once = cache(log.warning)
    oov_count = _OovCount()
    for file, sources in read_recordings(as_paths(files), reader):
        if isinstance(sources, InputError):
            yield failure(file.stem, file, str(sources))
            continue
        name = sources[0].id
        has_word_table = adapter.options.words is not None or INPUT_KINDS[sources[0].kind].has_word_table
        try:
            recording = adapter.rescore_recording(sources, alternatives)
            if format in _FORMATS_WITH_TIMES and not all(source.timed for source in sources):
                warn_once("%s: has no word times, so they are made up", file)
            word_table = reader.word_table(file) if has_word_table and format in LATTICE_FORMATS else None
            text = format_recording(recording, format, name=name, file=file, word_table=word_table)
        except InputError as error:
            yield failure(file.stem, file, str(error))
            continue
        oov_count.add(recording)
        yield Outcome(name, file, recording.transcript, output=None, error=None, text=text)
    oov_count.warn_if_high()


def _at_most_one_result(outcomes: Iterator[Outcome], format: str) -> Generator[Outcome]:
    """Pass the outcomes on, unless several have results, which cannot be printed together in this format."""
    finished = list(outcomes)
    if len([outcome for outcome in finished if not outcome.error]) > 1:
        raise InputError(f"the {format} output of {len(finished):,} recordings needs a file each; add -o DIR")
    yield from finished


def _write_outcomes(outcomes: Iterator[Outcome], folder: Path, ending: str) -> Generator[Outcome]:
    """Give each result a file in `folder`. All are made first, as a file's name depends on the others."""
    finished = list(outcomes)
    if any(outcome.file.resolve().is_relative_to(folder.resolve()) for outcome in finished):
        raise InputError(f"{folder}: holds the input; write to another folder")
    recordings = _distinct_recordings([outcome for outcome in finished if not outcome.error])
    with closing(OutputFolder(folder, recordings, ending)) as outputs:
        indexes = iter(range(len(recordings)))
        for outcome in finished:
            if outcome.error:
                yield outcome
                continue
            key = hashlib.sha256(outcome.text.encode(errors="replace")).hexdigest()
            try:
                yield replace(outcome, output=outputs.write(next(indexes), key, outcome.text))
            except InputError as error:
                yield failure(outcome.id, outcome.file, str(error))


def _distinct_recordings(outcomes: Sequence[Outcome]) -> list[Recording]:
    """A recording for each outcome. An id that comes again within a file gets `~2`, `~3` and so on."""
    occurrences: Counter[tuple[Path, str]] = Counter()
    recordings = []
    for outcome in outcomes:
        occurrences[outcome.file, outcome.id] += 1
        number = occurrences[outcome.file, outcome.id]
        recordings.append(Recording(outcome.file, outcome.id if number == 1 else f"{outcome.id}~{number}"))
    return recordings
