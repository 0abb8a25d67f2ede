"""The streaming experiment: the same speech as cut files, as one long recording, and through a microphone."""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, files_under
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.model.folder import MANIFEST, ModelFolder
from relisten.decoder.output.transcript import Word, shifted
from relisten.evaluation.scoring import wer
from relisten.recipes.harness.english_data import find_streaming_data
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.timed_commands import RELISTEN, timed
from relisten.recipes.streaming.joined_speech import JoinedSpeech, lateness
from relisten.recipes.streaming.timed_listening import listen_to, seconds_to_first_partial
from relisten.recipes.streaming.virtual_microphone import check_pulseaudio

_ROUNDS = 3
# A round of batches has one file in so many, to be short beside the swings in a machine's speed.
_THINNING = 3
# Word times are compared in windows of this many seconds, between words that start no further apart than these.
_WINDOW = 300
_NEAR = 1.0
_NEAR_LIVE = 10.0


def run(data: PathLike, output: PathLike, *, model: PathLike | None = None, hours: float = 3.0) -> dict[str, Any]:
    """Transcribe the test speech in each way, and time it.

    `data` holds `speech/test/`, and `text/` unless a `model` is given. A rerun skips the measurements that are done.
    """
    if not hours > 0:
        raise InputError(f"{hours} hours is no length for a recording; give more than 0")
    check_pulseaudio()
    folder = Path(output)
    test, text, sources = find_streaming_data(Path(data), folder, with_text=model is None)
    built = Path(model or folder / "model")
    if text:
        command = (*RELISTEN, "build", text, "--base", "none", "-o", built)
        once(built, digest_of(files_under(text)), lambda: timed(*command).seconds)
    runs = _Runs(test, ModelFolder.open(built).folder, folder)
    long, short = (runs.recording(name, hours * 3600 / part) for name, part in (("long", 1), ("short", 10)))
    joined = runs.recording("joined", test.seconds)
    cut = dict(zip(test.audio, map(_words, runs.cut_files()["lines"]), strict=True))
    live, live_words = _live(runs.live(), runs.speech.placed(cut, test.seconds))
    texts = {"joined": runs.speech.texts(_words(*joined["lines"])), "live": runs.speech.texts(live_words)}
    baseline = {name: " ".join(word.text for word in words) for name, words in cut.items()}
    scores = {name: wer(test.texts, heard, against=baseline) for name, heard in {"cut": baseline, **texts}.items()}
    return {
        "sources": sources,
        "test": {"utterances": len(test.texts), "seconds": test.seconds},
        "wer": {name: one.headline() for name, one in scores.items()},
        "live": live | {"first_partial": runs.starts()},
        "long": {
            "hours": hours,
            "seconds": long["seconds"],
            "peak_bytes": [short["peak_bytes"], long["peak_bytes"]],
            "drift": _drift(_words(*long["lines"]), runs.speech.placed(cut, hours * 3600)),
        },
        "batch": runs.batches(),
    }


class _Runs:
    """Each runs the command that a user would, in a folder of its own."""

    def __init__(self, test: SpeechCorpus, model: Path, folder: Path) -> None:
        self.speech = JoinedSpeech(test)
        self._test = test
        self._model = model
        self._folder = folder
        self._inputs = [list(test.audio), digest_of([*test.audio.values(), model / MANIFEST])]

    def recording(self, name: str, seconds: float) -> Any:
        return self._with_audio(name, seconds, self._transcribe)

    def cut_files(self) -> Any:
        return once(self._folder / "cut", self._inputs, lambda: self._transcribe(self._manifest("cut", 1)))

    def batches(self) -> Any:
        """One worker and two take turns."""

        def work() -> object:
            manifest = self._manifest("batches", _THINNING)
            rounds = [[self._transcribe(manifest, jobs) for jobs in (1, 2)] for _ in range(_ROUNDS)]
            same = all(one["lines"] == two["lines"] for one, two in rounds)
            return {"seconds": [[run["seconds"] for run in runs] for runs in rounds], "same": same}

        return once(self._folder / "batches", self._inputs, work)

    def live(self) -> Any:
        return self._with_audio("live", self._test.seconds, lambda audio: listen_to(audio, self._model))

    def starts(self) -> Any:
        return self._with_audio(
            "start", 60, lambda audio: [seconds_to_first_partial(audio, self._model) for _ in range(_ROUNDS)]
        )

    def _with_audio(self, name: str, seconds: float, measure: Callable[[Path], object]) -> Any:
        def work() -> object:
            self.speech.write(audio := self._folder / name / "audio.flac", seconds)
            try:
                return measure(audio)
            finally:
                audio.unlink()

        return once(self._folder / name, [self._inputs, seconds], work)

    def _manifest(self, name: str, step: int) -> Path:
        files = list(self._test.audio.values())[::step]
        write_text(path := self._folder / name / "files.txt", "".join(f"{file.absolute()}\n" for file in files))
        return path

    def _transcribe(self, audio: Path, jobs: int = 1) -> dict[str, Any]:
        run = timed(*RELISTEN, "transcribe", audio, "--model", self._model, "--format", "json", "--jobs", jobs)
        lines = list(map(json.loads, run.output.splitlines()))
        return {"seconds": run.seconds, "peak_bytes": run.peak_bytes, "lines": lines}


def _words(*lines: dict[str, Any]) -> list[Word]:
    return [Word(**word) for line in lines for word in line["words"]]


def _live(heard: dict[str, Any], reference: Sequence[Word]) -> tuple[dict[str, Any], tuple[Word, ...]]:
    """The figures, and the words on the recording's clock, which starts some time after the microphone's."""
    if not len(pairs := lateness(words := _words(*heard["lines"]), reference, _NEAR_LIVE)):
        raise InputError("none of the words came through the microphone; check the model with `transcribe`")
    offset = float(np.median(pairs[:, 1]))
    delays = [line["arrived"] - (line["words"][-1]["end"] - offset) for line in heard["lines"]]
    moved = shifted(words, -offset)
    return {"delays": delays, "warnings": heard["warnings"], "drift": _drift(moved, reference)}, moved


def _drift(words: Iterable[Word], reference: Iterable[Word]) -> list[tuple[float, float]]:
    """For each window: its start, and the median of how late its words are."""
    starts, late = lateness(words, reference, _NEAR).T
    windows = starts.clip(0) // _WINDOW * _WINDOW
    return [(float(window), float(np.median(late[windows == window]))) for window in np.unique(windows)]
