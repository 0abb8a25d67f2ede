"""The public `transcribe_each`: a batch of recordings from start to end."""

import threading
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import groupby
from pathlib import Path

from relisten.acoustic.channels import EACH, ChannelChoice, check_channel
from relisten.common.cores import usable_cores
from relisten.common.errors import InputError
from relisten.common.progress import ProgressMeters, first_few, log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.batch.cluster import run_on_cluster
from relisten.decoder.batch.local import check_jobs, run_locally
from relisten.decoder.batch.outputs import OutputFolder, safe_name
from relisten.decoder.batch.recordings import Recording, find_recordings
from relisten.decoder.batch.resume_keys import job_key
from relisten.decoder.batch.tasks import Job, Result, Series
from relisten.decoder.grammar.reading import GrammarSource
from relisten.decoder.grammar.spec import find_engine_or_commands
from relisten.decoder.options import RecognitionOptions, check_alternatives
from relisten.decoder.output.formats import Format, find_format
from relisten.decoder.output.transcript import Transcript
from relisten.lexicon.terms.term_lists import TermSource


@dataclass(frozen=True)
class Outcome:
    """What became of one recording: its `transcript`, its `text` in the format and any `output` file; or an `error`."""

    id: str
    file: Path
    transcript: Transcript | None
    output: Path | None
    error: str | None
    text: str = ""


def failure(name: str, file: Path, error: str | None) -> Outcome:
    """The outcome of a recording that has no transcript."""
    return Outcome(name, file, transcript=None, output=None, error=error)


def transcribe_each(
    audio: Paths,
    model: PathLike | None = None,
    *,
    output: PathLike | None = None,
    format: str = "text",
    jobs: int = 1,
    scheduler: str | None = None,
    alternatives: int = 0,
    continuous: bool = False,
    encoding: str | None = None,
    preset: str = "balanced",
    rescore: bool = True,
    lm: PathLike | None = None,
    hotwords: TermSource | None = None,
    boost: float = 1.0,
    adapt: bool = True,
    engine: PathLike | None = None,
    language: str | None = None,
    threads: int | None = None,
    grammar: GrammarSource | None = None,
    min_confidence: float | None = None,
    channel: ChannelChoice = None,
    lattices: PathLike | None = None,
) -> Generator[Outcome]:
    """Yield an outcome for each recording in files, folders and manifests, in order. It works only while iterated.

    With `output`, each also gets a file in that folder, and a second run does only what the first left undone.
    `jobs` processes do the work, or the Dask cluster at `scheduler`. Processes and threads are cut down so that
    together they are no more than the cores. `preset` to `min_confidence` are as for `Recogniser`, and `channel` as
    for its `transcribe`.
    With `lattices`, those of pass 1 are written to that folder, and everything is decoded anew.
    """
    check_jobs(jobs)
    check_channel(channel)
    if grammar is not None and (alternatives or lattices is not None or format == "network"):
        raise InputError("a grammar gives no lattices, networks or alternatives; leave out that option, or --grammar")
    if channel == EACH and lattices is not None:
        raise InputError("a lattice file holds one channel; with --lattices, give --channel 1 and then --channel 2")
    if scheduler:  # its workers have other working folders
        model = _absolute_if_path(model)
        lm = _absolute_if_path(lm)
    output_format = find_format(format)
    recordings = find_recordings(as_paths(audio), continuous, encoding)
    options = RecognitionOptions(
        engine=engine, threads=threads, preset=preset, rescore=rescore, boost=boost, adapt=adapt
    )
    options = options.with_inputs(model=model, lm=lm, hotwords=hotwords, language=language)
    spec = find_engine_or_commands(options.with_grammar(grammar, min_confidence))
    check_alternatives(alternatives, available=spec.gives_alternatives)
    if output is None:
        _check_printable(recordings, format)
    files = [recording.file.absolute() if scheduler else recording.file for recording in recordings]
    lattice_files = {} if lattices is None else _name_lattice_files(Path(lattices), recordings, files)
    batch = _Batch(
        recordings=recordings,
        files=files,
        output=None if output is None else Path(output),
        format=output_format,
        jobs=jobs,
        scheduler=scheduler,
    )
    return batch.run(
        Job(spec=spec, alternatives=alternatives, channel=channel, continuous=continuous, lattice_files=lattice_files)
    )


@dataclass(frozen=True, kw_only=True)
class _Batch:
    """The recordings of a batch, where they are decoded, and where their results go."""

    recordings: Sequence[Recording]
    # The recordings' paths as the workers know them.
    files: Sequence[Path]
    output: Path | None
    format: Format
    jobs: int
    scheduler: str | None

    def run(self, job: Job) -> Generator[Outcome]:
        """Yield the outcomes in the order of the recordings. Each file is written as soon as its result comes."""
        total = len(self.files)
        with ExitStack() as stack:
            meters = stack.enter_context(closing(ProgressMeters()))
            outputs = None
            if self.output is not None:
                outputs = stack.enter_context(closing(OutputFolder(self.output, self.recordings, self.format.ending)))
                job = replace(job, journals=outputs.journals, key=job_key(job.spec, job.alternatives, job.channel))
            results = stack.enter_context(closing(self._start_workers(job, meters)))
            waiting: dict[int, Outcome] = {}
            next_index = 0
            for done, result in enumerate(results, 1):
                waiting[result.index] = self._write_result(result, outputs)
                meters.remove(self.files[result.index])
                if total > 1:
                    meters.show("files", f"{done:,} of {total:,} files", done, total)
                while next_index in waiting:
                    yield waiting.pop(next_index)
                    next_index += 1

    def _series(self, *, continuous: bool) -> list[Series]:
        """The units of work: each file by itself, or if `continuous` those in a row that share a folder."""
        if not continuous:
            return [[numbered] for numbered in enumerate(self.files)]
        return [list(series) for _, series in groupby(enumerate(self.files), key=lambda numbered: numbered[1].parent)]

    def _start_workers(self, job: Job, meters: ProgressMeters) -> Generator[Result]:
        def show_progress(file: Path, done_s: float, total_s: float | None) -> None:
            times = [str(timedelta(seconds=round(seconds))) for seconds in (done_s, total_s) if seconds is not None]
            meters.show(file, f"{file.name}: {' of '.join(times)}", done_s, total_s)

        logged_topics = set()
        lock = threading.Lock()

        def log_once(level: int, text: str, topic: str) -> None:
            """Every worker has the same things to say, and many files may have the same fault."""
            with lock:
                if topic not in logged_topics:
                    logged_topics.add(topic)
                    log.log(level, "%s", text)

        series = self._series(continuous=job.continuous)
        options = job.spec.options
        if self.scheduler:  # each of the cluster's threads stands for a core
            job.spec.options = replace(options, threads=options.threads or 1)
            return run_on_cluster(job, series, address=self.scheduler, on_log=log_once)
        workers = max(1, min(self.jobs, len(series), usable_cores()))
        job.spec.options = replace(options, threads=options.threads_for_each(workers))
        return run_locally(job, series, jobs=workers, on_progress=show_progress, on_log=log_once)

    def _write_result(self, result: Result, outputs: OutputFolder | None) -> Outcome:
        recording = self.recordings[result.index]
        if not result.transcript:
            return failure(recording.id, recording.file, result.error)
        text = self.format.write(result.transcript, recording.id, recording.file)
        try:
            written = outputs.write(result.index, result.key, text) if outputs else None
        except InputError as error:
            return failure(recording.id, recording.file, str(error))
        return Outcome(recording.id, recording.file, result.transcript, output=written, error=None, text=text)


def _absolute_if_path(name: PathLike | None) -> PathLike | None:
    """Make a path absolute, and leave a name such as "stock" as it is."""
    return Path(name).absolute() if name and Path(name).exists() else name


def _check_printable(recordings: Sequence[Recording], format: str) -> None:
    """Refuse, or warn of, results that could not be told apart on stdout."""
    if format in ("srt", "vtt") and len(recordings) > 1:
        raise InputError(f"the subtitles of {len(recordings):,} recordings need a file each; add -o DIR")
    repeated = _repeated(recording.id for recording in recordings)
    if repeated and format in ("tsv", "ctm"):
        log.warning("several files share an id, which -o or --format json would tell apart: %s", first_few(repeated))


def _name_lattice_files(folder: Path, recordings: Sequence[Recording], files: Sequence[Path]) -> dict[Path, Path]:
    names = [safe_name(recording) for recording in recordings]
    repeated = _repeated(name.casefold() for name in names)
    if repeated:
        raise InputError(
            f"several recordings would share a lattice file: {first_few(repeated)}; give ids in a manifest"
        )
    return {file: folder.absolute() / f"{name}.slf.gz" for file, name in zip(files, names, strict=True)}


def _repeated(names: Iterable[str]) -> list[str]:
    return [name for name, occurrences in Counter(names).items() if occurrences > 1]
