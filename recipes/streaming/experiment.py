"""The streaming experiment: the same speech as one file per utterance, as one long recording, and live.

The per-utterance ("cut") files are the baseline, both for word errors and for word times.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, files_under
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.output.transcript import Word
from relisten.evaluation.scoring import wer
from relisten.recipes.harness.english_data import find_streaming_data
from relisten.recipes.harness.joined_speech import JoinedSpeech
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.timed_commands import RELISTEN, run_timed
from relisten.recipes.harness.virtual_microphone import check_pulseaudio
from relisten.recipes.harness.word_timing import align_live_lines, drift_by_window, words_of
from relisten.recipes.streaming.measurements import Measurements

_SECONDS_PER_HOUR = 3600
# The long recording's peak memory is compared with that of a recording so many times shorter.
_SHORT_RECORDING_DIVISOR = 10


def run(data: PathLike, output: PathLike, *, model: PathLike | None = None, hours: float = 3.0) -> dict[str, Any]:
    """Transcribe the test speech in each way, and return the errors, delays, times and memory.

    `data` holds `speech/test/`, and `text/` unless a `model` is given. `hours` is the length of the long recording.
    A rerun skips the measurements that are done.
    """
    if not hours > 0:
        raise InputError(f"{hours} hours is no length for a recording; give more than 0")
    check_pulseaudio()
    folder = Path(output)
    english = find_streaming_data(Path(data), folder, with_text=model is None)
    test = english.test
    model_folder = Path(model or folder / "model")
    if english.text_folder:
        _build_model(english.text_folder, model_folder)
    checked_model = ModelFolder.open_for_sphinx(model_folder)
    speech = JoinedSpeech(test)
    measurements = Measurements(test, speech, model=checked_model.folder, folder=folder)

    long_s = hours * _SECONDS_PER_HOUR
    long = measurements.transcribe_recording("long", long_s)
    short = measurements.transcribe_recording("short", long_s / _SHORT_RECORDING_DIVISOR)
    joined = measurements.transcribe_recording("joined", test.seconds)
    cut_lines = measurements.transcribe_cut_files()["lines"]
    cut_words = {name: words_of([line]) for name, line in zip(test.audio, cut_lines, strict=True)}
    live, live_words = _analyse_live(measurements.listen(), speech.place_words(cut_words, test.seconds))
    hypotheses = {
        "cut": {name: " ".join(word.text for word in words) for name, words in cut_words.items()},
        "joined": speech.split_into_utterances(words_of(joined["lines"])),
        "live": speech.split_into_utterances(live_words),
    }
    scores = {name: wer(test.texts, texts, against=hypotheses["cut"]) for name, texts in hypotheses.items()}
    return {
        "sources": english.sources,
        "test": {"utterances": len(test.texts), "seconds": test.seconds},
        "wer": {name: score.headline() for name, score in scores.items()},
        "live": live | {"first_partial": measurements.time_first_partials()},
        "long": {
            "hours": hours,
            "seconds": long["seconds"],
            "peak_bytes": [short["peak_bytes"], long["peak_bytes"]],
            "drift": drift_by_window(words_of(long["lines"]), speech.place_words(cut_words, long_s)),
        },
        "batch": measurements.time_batches(),
    }


def _build_model(text: Path, model: Path) -> None:
    """Build in a child process. This one must stay small, or it would inflate its children's peak memory."""
    command = (*RELISTEN, "build", text, "--base", "none", "-o", model)
    run_once(model, digest_of(files_under(text)), lambda: run_timed(*command).seconds)


def _analyse_live(live: dict[str, Any], reference: Sequence[Word]) -> tuple[dict[str, Any], tuple[Word, ...]]:
    """Return the live run's figures, and its words on the recording's clock."""
    delays_s, aligned = align_live_lines(live["lines"], reference)
    return {"delays": delays_s, "warnings": live["warnings"], "drift": drift_by_window(aligned, reference)}, aligned
