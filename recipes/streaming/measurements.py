"""The resumable steps of the streaming experiment, each of which runs a `relisten` command as a user would."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from relisten.common.atomic import write_text
from relisten.common.streams import digest_of
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.model.folder import MANIFEST
from relisten.recipes.harness.joined_speech import JoinedSpeech
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.timed_commands import RELISTEN, run_timed
from relisten.recipes.harness.timed_listening import listen_to, seconds_to_first_partial

_ROUNDS = 3
# A timed batch has one file in so many, which keeps a round short beside the swings in a machine's speed.
_BATCH_STRIDE = 3
_START_UP_RECORDING_S = 60


class Measurements:
    """Runs one model over the test speech in several ways, each in its own subfolder of `folder`."""

    def __init__(self, test: SpeechCorpus, speech: JoinedSpeech, *, model: Path, folder: Path) -> None:
        self._test = test
        self._speech = speech
        self._options: list[str | Path] = ["--model", model]
        self._folder = folder
        self._inputs = [list(test.audio), digest_of([*test.audio.values(), model / MANIFEST])]

    def transcribe_recording(self, step: str, length_s: float) -> Any:
        """Transcribe one recording of that length. Returns the `seconds`, `peak_bytes` and JSON `lines`."""
        return self._measure_recording(step, length_s, self._transcribe)

    def transcribe_cut_files(self) -> Any:
        """Like `transcribe_recording`, for the utterances' own files. There is one line for each."""
        return run_once(self._folder / "cut", self._inputs, lambda: self._transcribe(self._write_file_list("cut")))

    def time_batches(self) -> Any:
        """Time a batch with one worker and with two, in turns.

        Returns both times for each round as `seconds`, and whether the transcripts were the `same`.
        """

        def work() -> object:
            file_list = self._write_file_list("batches", stride=_BATCH_STRIDE)
            seconds = []
            same = True
            for _ in range(_ROUNDS):
                serial = self._transcribe(file_list, jobs=1)
                parallel = self._transcribe(file_list, jobs=2)
                seconds.append([serial["seconds"], parallel["seconds"]])
                same = same and serial["lines"] == parallel["lines"]
            return {"seconds": seconds, "same": same}

        return run_once(self._folder / "batches", self._inputs, work)

    def listen(self) -> Any:
        """Play all the speech to `relisten listen` in real time, and return the result of `listen_to`."""
        return self._measure_recording("live", self._test.seconds, lambda audio: listen_to(audio, self._options))

    def time_first_partials(self) -> Any:
        """Return, for each round, the seconds from starting `relisten listen` to its first partial line."""

        def measure(audio: Path) -> list[float]:
            return [seconds_to_first_partial(audio, self._options) for _ in range(_ROUNDS)]

        return self._measure_recording("start", _START_UP_RECORDING_S, measure)

    def _measure_recording(self, step: str, length_s: float, measure: Callable[[Path], object]) -> Any:
        """Call `measure` on a temporary recording of the joined speech, as a resumable step."""

        def work() -> object:
            audio = self._folder / step / "audio.flac"
            self._speech.write(audio, length_s)
            try:
                return measure(audio)
            finally:
                audio.unlink()

        return run_once(self._folder / step, [self._inputs, length_s], work)

    def _write_file_list(self, step: str, stride: int = 1) -> Path:
        files = list(self._test.audio.values())[::stride]
        path = self._folder / step / "files.txt"
        write_text(path, "".join(f"{file.absolute()}\n" for file in files))
        return path

    def _transcribe(self, audio: Path, jobs: int = 1) -> dict[str, Any]:
        child = run_timed(*RELISTEN, "transcribe", audio, *self._options, "--format", "json", "--jobs", jobs)
        lines = [json.loads(line) for line in child.output.splitlines()]
        return {"seconds": child.seconds, "peak_bytes": child.peak_bytes, "lines": lines}
