"""A batch from start to end."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import astuple, dataclass, replace
from datetime import timedelta
from functools import cache
from itertools import groupby
from pathlib import Path

from relisten.acoustic.sphinx.model import MANIFEST
from relisten.common.errors import InputError
from relisten.common.progress import Meters, first_few, log
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.batch.cluster import run_on_cluster
from relisten.decoder.batch.local import check_jobs, run_locally
from relisten.decoder.batch.outputs import Outputs, name_of
from relisten.decoder.batch.recordings import Recording, find_recordings
from relisten.decoder.batch.tasks import Job, Result, Series
from relisten.decoder.options import Configuration, configure
from relisten.decoder.output.formats import Format, format_named
from relisten.decoder.output.transcript import Transcript
from relisten.lexicon.terms.term_lists import TermSource
from relisten.lm.hybrid.file_names import HYBRID_FILES
from relisten.lm.individual.file_names import FILES


@dataclass(frozen=True)
class Outcome:
    """For one recording: its `transcript`, its `text` in the format and any `output` file; or an `error` line."""

    id: str
    file: Path
    transcript: Transcript | None
    output: Path | None
    error: str | None
    text: str = ""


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
    lattices: PathLike | None = None,
) -> Generator[Outcome]:
    """Yield an outcome for each recording in files, folders and manifests, in order. It works only while iterated.

    With `output`, each also gets a file in that folder, and a second run does only what the first left undone.
    `jobs` processes do the work, or the Dask cluster at `scheduler`. `preset` to `adapt` are `Recogniser`'s arguments.
    With `lattices`, those of pass 1 are written to that folder, and everything is decoded anew.
    """
    check_jobs(jobs)
    if scheduler:  # its workers have other working folders
        model, lm = (Path(one).absolute() if one and Path(one).exists() else one for one in (model, lm))
    style = format_named(format)
    recordings = find_recordings(as_paths(audio), continuous, encoding)
    configuration = configure(model, preset, rescore, lm, hotwords, boost, adapt)
    configuration.check_alternatives(alternatives)
    if output is None:
        _check_printable(recordings, format)
    files = [one.file.absolute() if scheduler else one.file for one in recordings]
    work = [list(part) for _, part in groupby(enumerate(files), lambda one: one[1].parent if continuous else one[0])]

    saved = {} if lattices is None else _lattice_files(Path(lattices), recordings, files)

    def outcomes() -> Generator[Outcome]:
        with ExitStack() as stack:
            meters = stack.enter_context(closing(Meters()))
            outputs = None
            job = Job(configuration, alternatives, None, "", saved)
            if output is not None:
                outputs = stack.enter_context(closing(Outputs(Path(output), recordings, style.ending)))
                job = replace(job, journals=outputs.journals, key=_key(configuration, alternatives))
            results = stack.enter_context(closing(_run(job, work, jobs, scheduler, meters)))
            early: dict[int, Outcome] = {}
            due = 0
            for done, result in enumerate(results, 1):
                early[result.index] = _outcome(recordings[result.index], result, outputs, style)
                meters.remove(files[result.index])
                if len(files) > 1:
                    meters.show("files", f"{done:,} of {len(files):,} files", done, len(files))
                while due in early:
                    yield early.pop(due)
                    due += 1

    return outcomes()


def _check_printable(recordings: Sequence[Recording], format: str) -> None:
    if format in ("srt", "vtt") and len(recordings) > 1:
        raise InputError(f"the subtitles of {len(recordings):,} recordings need a file each; add -o DIR")
    repeated = [name for name, times in Counter(one.id for one in recordings).items() if times > 1]
    if repeated and format in ("tsv", "ctm"):
        log.warning("several files share an id, which -o or --format json would tell apart: %s", first_few(repeated))


def _lattice_files(folder: Path, recordings: Sequence[Recording], files: Sequence[Path]) -> dict[Path, Path]:
    names = [name_of(one) for one in recordings]
    if repeated := [name for name, times in Counter(map(str.casefold, names)).items() if times > 1]:
        raise InputError(
            f"several recordings would share a lattice file: {first_few(repeated)}; give ids in a manifest"
        )
    return {file: folder.absolute() / f"{name}.slf.gz" for file, name in zip(files, names, strict=True)}


def _run(job: Job, work: Sequence[Series], jobs: int, scheduler: str | None, meters: Meters) -> Generator[Result]:
    def progress(file: Path, done: float, total: float | None) -> None:
        times = " of ".join(str(timedelta(seconds=round(seconds))) for seconds in (done, total) if seconds is not None)
        meters.show(file, f"{file.name}: {times}", done, total)

    tell: Callable[[int, str], None] = cache(lambda level, text: log.log(level, "%s", text))  # once for all workers
    return run_on_cluster(job, work, scheduler, tell) if scheduler else run_locally(job, work, jobs, progress, tell)


def _outcome(recording: Recording, result: Result, outputs: Outputs | None, style: Format) -> Outcome:
    if not result.transcript:
        return Outcome(recording.id, recording.file, None, None, result.error)
    text = style.write(result.transcript, recording.id, recording.file)
    try:
        written = outputs.write(result.index, result.key, text) if outputs else None
    except InputError as error:
        return Outcome(recording.id, recording.file, None, None, str(error))
    return Outcome(recording.id, recording.file, result.transcript, written, None, text)


def _key(configuration: Configuration, alternatives: int) -> str:
    """By content, so that a model that was moved is the same, and one that was built again is not."""
    model = configuration.model
    lm = configuration.lm
    settings = [configuration.preset, configuration.rescore, float(configuration.boost), configuration.adapt]
    files = [model.lexicon, model.first_pass] if model else []
    files += [model.acoustic.folder / MANIFEST] if model and model.acoustic else []
    if configuration.rescore and (source := lm or (model.rescorer if model else None)):
        parts = (source / name for name in dict.fromkeys((*FILES, *HYBRID_FILES)))
        files += [part for part in parts if part.exists()] if source.is_dir() else [source]
    described = [settings, alternatives, list(map(astuple, configuration.hotwords)), model and astuple(model.weights)]
    return hashlib.sha256(json.dumps([described, digest_of(files)]).encode()).hexdigest()
