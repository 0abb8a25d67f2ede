"""The recipe's long steps: builds and decodings. Each is a timed process of its own, and a rerun skips it."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import reading
from relisten.common.progress import log
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.recipes.harness.corpus_files import files_at
from relisten.recipes.harness.peer import Peer
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.timed_commands import RELISTEN, CommandError, TimedRun, run_timed

_TRANSCRIPTS_FILE = "transcripts.jsonl"


@dataclass(frozen=True)
class Model:
    """A model folder, what it was built from, and the time and memory that the build took."""

    folder: Path
    inputs: object
    cost: dict[str, float]


@dataclass(frozen=True)
class Decoding:
    """One system's hypotheses by id, and their time and memory if they were made here."""

    texts: dict[str, str]
    cost: dict[str, float] | None = None


class Steps:
    """Runs `relisten build`, `relisten transcribe` and the peer, with the settings that the whole recipe shares."""

    def __init__(self, *, engine: str, language: str, preset: str, jobs: int) -> None:
        self._language = language
        self._engine_options = ["--engine", engine, "--language", language]
        self._preset = preset
        self._jobs = jobs
        self._is_warm = False

    def build(self, text: Path | Sequence[Path], folder: Path) -> Model:
        """Build a model from `text` in `folder`."""
        texts = [text] if isinstance(text, Path) else text

        def work() -> dict[str, float]:
            self._warm_up()
            return _run_relisten("build", *texts, "-o", folder, *self._engine_options).cost()

        inputs = [self._engine_options, [_describe_file(file) for one in texts for file in files_at(one)]]
        return Model(folder, inputs, run_once(folder, inputs, work))

    def transcribe(
        self,
        speech: SpeechCorpus,
        folder: Path,
        *,
        model: Model | None = None,
        hotwords: Sequence[str] = (),
        lattices: bool = False,
    ) -> Decoding:
        """Decode with relisten. `folder` keeps the transcripts, with their word times and confidences.

        With `lattices`, those of pass 1 go in its subfolder of that name.
        """
        options = ["--preset", self._preset, "--format", "json"]
        options += ["--model", str(model.folder)] if model else self._engine_options
        if hotwords:
            options += ["--hotwords", str(folder / "hotwords.txt")]
        if lattices:
            options += ["--lattices", str(folder / "lattices")]

        def work() -> dict[str, object]:
            self._warm_up()
            manifest = folder / "recordings.jsonl"
            _write_json_lines(
                manifest, [{"id": name, "path": str(one.resolve())} for name, one in speech.audio.items()]
            )
            if hotwords:
                write_text(folder / "hotwords.txt", "".join(f"{word}\n" for word in hotwords))
            run = _run_relisten("transcribe", manifest, *options, "--jobs", self._jobs)
            write_text(folder / _TRANSCRIPTS_FILE, run.output.decode())
            transcripts = map(json.loads, run.output.splitlines())
            return {"texts": {transcript["id"]: transcript["text"] for transcript in transcripts}, "cost": run.cost()}

        source = model.inputs if model else self._engine_options
        inputs = [_describe_audio(speech), source, self._preset, hotwords, *(["lattices"] if lattices else [])]
        return Decoding(**run_once(folder, inputs, work))

    def transcribe_with_peer(
        self, peer: Peer, speech: SpeechCorpus, folder: Path, hotwords: Sequence[str] = ()
    ) -> Decoding:
        """Decode with faster-whisper. `folder` keeps the transcripts."""

        def work() -> dict[str, object]:
            texts, run = peer.transcribe(speech.audio, language=self._language, hotwords=hotwords)
            _write_json_lines(folder / _TRANSCRIPTS_FILE, [{"id": name, "text": text} for name, text in texts.items()])
            return {"texts": texts, "cost": run.cost()}

        return Decoding(**run_once(folder, [_describe_audio(speech), peer.model, self._language, hotwords], work))

    def _warm_up(self) -> None:
        """Build and transcribe the demo once, so that no step is charged for fetching, converting or compiling."""
        if self._is_warm:
            return
        log.info("warming up; the first use of an engine fetches and converts it")
        assets = files("relisten.assets")
        with tempfile.TemporaryDirectory() as scratch:
            model = Path(scratch, "model")
            _run_relisten("build", assets / "demo-text.txt", "-o", model, *self._engine_options)
            _run_relisten("transcribe", assets / "demo-clip.flac", "--model", model, "--preset", self._preset)
        self._is_warm = True


def _run_relisten(*arguments: object) -> TimedRun:
    """Run one of our commands. Its complaint about bad input is passed on as it is."""
    try:
        return run_timed(*RELISTEN, *arguments)
    except CommandError as error:
        raise CommandError(str(error).rpartition("relisten: error: ")[2]) from None


def _describe_audio(speech: SpeechCorpus) -> dict[str, object]:
    return {name: _describe_file(file) for name, file in speech.audio.items()}


def _describe_file(file: Path) -> object:
    """What changes when a file does."""
    with reading(file):
        status = file.stat()
    return [file.name, status.st_size, status.st_mtime_ns]


def _write_json_lines(path: Path, records: Sequence[Mapping[str, str]]) -> None:
    write_text(path, "".join(f"{json.dumps(record)}\n" for record in records))
