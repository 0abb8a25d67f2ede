"""The alignment experiment: `relisten align` on joined utterances, in a process of its own for each condition."""

import json
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.progress import without_repeats
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.recipes.alignment.conditions import CONDITIONS, Trial
from relisten.recipes.alignment.scoring import score_alignment
from relisten.recipes.harness.joined_speech import JoinedSpeech
from relisten.recipes.harness.resuming import claim_folder, run_once
from relisten.recipes.harness.timed_commands import RELISTEN, run_timed

_SOURCES = (
    "The public set's en/speech is from LibriSpeech dev-clean (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0; "
    "openslr.org/12). The faults in the scripts are synthetic."
)


def run(data: PathLike, output: PathLike, *, engine: str = "sphinx", part: str = "test") -> dict[str, Any]:
    """Align each condition's script with its recording, and return the figures. A rerun skips those that are done."""
    corpus = find_speech(Path(data), part)
    folder = Path(output)
    claim_folder(folder)
    conditions = {}
    for name, make_trial in CONDITIONS.items():
        trial = make_trial(corpus.texts)
        if trial.recorded and trial.words:
            with without_repeats():
                conditions[name] = _measure(trial, corpus.audio, engine, folder / name)
    return {"sources": _SOURCES, "engine": engine, "part": part, "conditions": conditions}


def find_speech(data: Path, part: str) -> SpeechCorpus:
    """Read the dev or the test speech. Its transcripts lie in its folder, or beside it as `dev.tsv` or `test.tsv`."""
    for folder in (data / "en/speech" / part, data / "speech" / part, data / part):
        if folder.is_dir():
            listing = folder.with_suffix(".tsv")
            return read_speech_corpus(folder, transcripts=listing if listing.is_file() else None)
    raise InputError(f"{data}: needs {part}/, with recordings and their transcripts; see docs/alignment.md")


def _measure(trial: Trial, audio: Mapping[str, Path], engine: str, folder: Path) -> dict[str, Any]:
    files = {name: audio[name] for name in trial.recorded}
    speech = JoinedSpeech(SpeechCorpus(files, texts={}, seconds=0.0))
    boundaries_s = speech.boundaries_s.tolist()

    def align() -> dict[str, Any]:
        recording = folder / "joined.wav"
        speech.write(recording, boundaries_s[-1])
        write_text(folder / "script.txt", trial.text)
        timed = run_timed(*RELISTEN, "align", recording, folder / "script.txt", "--engine", engine)
        recording.unlink()  # it takes 10 MB a minute
        return {"result": json.loads(timed.output), "cost": timed.cost()}

    aligned = run_once(folder, [engine, trial.text, digest_of(list(files.values()))], align)
    spans = dict(zip(files, pairwise(boundaries_s), strict=True))
    return {"audio_seconds": boundaries_s[-1], **aligned["cost"], **score_alignment(aligned["result"], trial, spans)}
