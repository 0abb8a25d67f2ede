"""The measurements of the speed recipe. Each method of `Rows` makes one row of its results."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from relisten.common.cores import usable_cores
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.decoder.options import PRESETS, RecognitionOptions
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.timed_commands import PYTHON_MODULE, run_timed
from relisten.recipes.speed.excerpts import Excerpts, describe_audio
from relisten.recipes.speed.live import measure_live
from relisten.recipes.speed.timing import Timer

Row = dict[str, Any]

_WALL_THREADS = 2
_START_CLIP_S = 5
_START_TRIES = 3
# The long recording's peak memory is compared with that of one so many times shorter.
_SHORT_RECORDING_DIVISOR = 10


@dataclass(frozen=True, kw_only=True)
class SpeechSet:
    """A folder of `recordings`, their `transcripts` if those lie elsewhere, and the timer of their field."""

    recordings: Path
    transcripts: Path | None
    timer: Timer
    excerpts_folder: Path

    @cached_property
    def excerpts(self) -> Excerpts:
        """The speech, which is read only if a row needs it."""
        return Excerpts(read_speech_corpus(self.recordings, transcripts=self.transcripts), self.excerpts_folder)


@dataclass(frozen=True, kw_only=True)
class Rows:
    """Measures on long recordings and short clips. A row takes at most about `most_s` of audio, if that is given."""

    long_set: SpeechSet
    clip_set: SpeechSet
    engine: str
    folder: Path
    most_s: float | None
    memory_s: float

    def long(self) -> Row:
        """CPU time on long recordings, on one thread."""
        return _compare(self.long_set.timer, "cpu", self._long_speech(), threads=1)

    def clips(self) -> Row:
        """CPU time and errors on short clips, on one thread."""
        return _compare(self.clip_set.timer, "cpu", self._clip_speech(), threads=1)

    def wall(self) -> Row:
        """Wall time for one long file on two cores."""
        speech = self.long_set.excerpts.first_recording(self.most_s)
        return _compare(self.long_set.timer, "wall", speech, threads=min(_WALL_THREADS, usable_cores()))

    def start(self) -> Row:
        """Wall time from the start of the command to the text of a short clip: the median of a few tries."""
        speech = self.clip_set.excerpts.one_file(_START_CLIP_S)
        threads = RecognitionOptions().threads_for_each()
        tries = [_compare(self.clip_set.timer, f"start-{number}", speech, threads) for number in range(_START_TRIES)]
        median = tries[0]
        for system in ("relisten", "peer"):
            if median[system]:
                costs = sorted((one[system] for one in tries), key=lambda cost: cost["seconds"])
                median = median | {system: costs[len(costs) // 2]}
        return median

    def live(self) -> Row:
        """The delay and the errors of `listen`, with the clips played in real time."""
        timer = self.clip_set.timer
        speech = self._clip_speech()
        inputs = [timer.model_inputs, describe_audio(speech)]
        row: Row = run_once(self.folder / "live", inputs, lambda: measure_live(speech, ["--model", timer.model]))
        return row

    def memory(self) -> Row:
        """Peak memory for a long recording and for a tenth of it, on the default threads."""
        row: Row = {"threads": RecognitionOptions().threads_for_each()}
        for name, length_s in {"short": self.memory_s / _SHORT_RECORDING_DIVISOR, "long": self.memory_s}.items():
            speech = self.long_set.excerpts.one_file(length_s)
            cost = self.long_set.timer.relisten(f"memory-{name}", speech, threads=row["threads"])
            row[name] = {"audio_seconds": length_s, **cost}
        return row

    def presets(self) -> Row:
        """Each preset's CPU time and errors on the long recordings and on the clips, on one thread."""
        return {
            "long": _time_presets(self.long_set.timer, self._long_speech()),
            "clips": _time_presets(self.clip_set.timer, self._clip_speech()),
        }

    def roofline(self) -> Row:
        """The network's speed against the machine's limits."""
        command = ("env", "OPENBLAS_NUM_THREADS=1", *PYTHON_MODULE, "relisten.recipes.speed.roofline", self.engine)
        row: Row = run_once(self.folder / "roofline", self.engine, lambda: json.loads(run_timed(*command).output))
        return row

    def _long_speech(self) -> SpeechCorpus:
        return self.long_set.excerpts.up_to(self.most_s)

    def _clip_speech(self) -> SpeechCorpus:
        return self.clip_set.excerpts.whole_recordings(self.most_s)


def _compare(timer: Timer, kind: str, speech: SpeechCorpus, threads: int) -> Row:
    step = _step_name(kind, speech)
    return {
        "audio_seconds": speech.seconds,
        "threads": threads,
        "relisten": timer.relisten(step, speech, threads=threads),
        "peer": timer.peer(step, speech, threads=threads),
    }


def _time_presets(timer: Timer, speech: SpeechCorpus) -> Row:
    step = _step_name("cpu", speech)
    costs = {preset: timer.relisten(step, speech, threads=1, preset=preset) for preset in PRESETS}
    return {"audio_seconds": speech.seconds, "costs": costs}


def _step_name(kind: str, speech: SpeechCorpus) -> str:
    """Rows that time the same run share its step, and a run on other audio does not overwrite it."""
    return f"{kind}-{speech.seconds:.0f}s"
