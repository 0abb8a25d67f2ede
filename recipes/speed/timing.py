"""Timing relisten and the peer on the speech of one field. Each run is a process of its own, and a rerun skips it."""

import json
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any

from relisten.common.atomic import write_text
from relisten.common.streams import digest_of
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.evaluation.scoring import wer
from relisten.recipes.harness.peer import Peer
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.timed_commands import RELISTEN, TimedRun, run_timed
from relisten.recipes.speed.excerpts import describe_audio

_WARM_UP_CLIP = Path(str(files("relisten.assets") / "demo-clip.flac"))

# The `seconds`, `cpu_seconds` and `peak_bytes` of one run, and its `wer` if the speech has a reference.
Cost = dict[str, Any]


class Timer:
    """Runs `relisten transcribe` with a model of the field's `text`, and the peer. It keeps its files in `folder`."""

    def __init__(self, text: Path, folder: Path, *, engine: str, peer: Peer | None) -> None:
        self._text = text
        self._folder = folder
        self._engine = engine
        self._peer = peer
        self._is_peer_warm = False

    @cached_property
    def model_inputs(self) -> object:
        """What the model is built from."""
        return [self._engine, digest_of([self._text])]

    @cached_property
    def model(self) -> Path:
        """The model folder. It has been used once, so that no run is charged for fetching, converting or compiling."""
        folder = self._folder / "model"
        command = (*RELISTEN, "build", self._text, "--engine", self._engine, "-o", folder)
        run_once(folder, self.model_inputs, lambda: run_timed(*command).cost())
        run_timed(*RELISTEN, "transcribe", _WARM_UP_CLIP, "--model", folder)
        return folder

    def relisten(self, step: str, speech: SpeechCorpus, *, threads: int, preset: str = "balanced") -> Cost:
        """The cost of transcribing the speech, with loading."""
        folder = self._folder / f"{step}-{preset}"
        options = ["--preset", preset, "--format", "json", "--threads", str(threads)]

        def work() -> Cost:
            manifest = folder / "recordings.jsonl"
            records = [{"id": name, "path": str(file.resolve())} for name, file in speech.audio.items()]
            write_text(manifest, "".join(f"{json.dumps(record)}\n" for record in records))
            run = run_timed(*RELISTEN, "transcribe", manifest, "--model", self.model, *options)
            texts = {line["id"]: line["text"] for line in map(json.loads, run.output.splitlines())}
            return _record(run, texts, speech, folder)

        cost: Cost = run_once(folder, [self.model_inputs, describe_audio(speech), options], work)
        return cost

    def peer(self, step: str, speech: SpeechCorpus, *, threads: int) -> Cost | None:
        """The same for the peer, if there is one."""
        peer = self._peer
        if not peer:
            return None
        folder = self._folder / f"{step}-peer"

        def work() -> Cost:
            if not self._is_peer_warm:
                peer.transcribe({})
                self._is_peer_warm = True
            texts, run = peer.transcribe(speech.audio, threads=threads)
            return _record(run, texts, speech, folder)

        cost: Cost = run_once(folder, [peer.model, describe_audio(speech), threads], work)
        return cost


def _record(run: TimedRun, texts: dict[str, str], speech: SpeechCorpus, folder: Path) -> Cost:
    """Keep a run's transcripts in `folder`, and return its cost."""
    write_text(folder / "transcripts.json", json.dumps(texts, indent=1))
    error_rate = wer(speech.texts, texts, normaliser="whisper").wer if speech.texts else None
    return {**run.cost(), "wer": error_rate}
