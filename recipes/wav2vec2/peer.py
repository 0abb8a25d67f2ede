"""The peer that the CTC engine is compared with: transformers and pyctcdecode, in a venv of their own."""

import json
import shutil
import tempfile
from collections.abc import Mapping
from itertools import product
from pathlib import Path

import numpy as np
import soundfile

from relisten.acoustic.audio import read_audio
from relisten.acoustic.neural.sources import resolve_source
from relisten.acoustic.neural.wav2vec2.conversion import SAMPLE_RATE
from relisten.acoustic.neural.wav2vec2.label_files import BLANK
from relisten.common.errors import InputError
from relisten.common.progress import without_repeats
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.first_pass.ctc.engine import CtcEngine
from relisten.evaluation.normalisers import find_normaliser
from relisten.recipes.fields.figures import score_system
from relisten.recipes.harness.timed_commands import CommandError, TimedRun, run_timed
from relisten.reports.pages import Results

_PROGRAM = Path(__file__).with_name("peer_program.py")
_MODULES = ("torch", "transformers", "pyctcdecode", "kenlm", "soundfile")
# pyctcdecode's LM weight and word bonus. Its defaults are 0.5 and 1.5.
_ALPHAS = (0.3, 0.5, 0.8, 1.2)
_BETAS = (0.0, 1.5, 3.0)


def check_peer(python: PathLike) -> None:
    """Refuse a Python that lacks one of the peer's libraries."""
    if not shutil.which(python):
        raise InputError(f"{python}: is no program; give --peer the `bin/python` of a venv")
    try:
        run_timed(python, "-I", "-c", f"import importlib.util as u; assert all(map(u.find_spec, {_MODULES}))")
    except CommandError:
        raise InputError(f"{python}: lacks a library; run `{python} -m pip install {' '.join(_MODULES)}`") from None


class CtcPeer:
    """The peer with the same network as our `engine`, and the LM in the file `arpa`."""

    def __init__(self, python: PathLike, engine: CtcEngine, arpa: Path) -> None:
        self._python = python
        self._engine = engine
        labels = ["" if label == BLANK else label.lower() for label in engine.network.labels]
        self._job = {"arpa": str(arpa), "labels": labels}

    def tune(self, speech: SpeechCorpus) -> list[Results]:
        """The WER of some speech under each alpha and beta. The scores come from our copy of the network."""
        weights = list(product(_ALPHAS, _BETAS))
        with tempfile.TemporaryDirectory() as folder, without_repeats():
            files = {name: str(Path(folder, f"{number}.npy")) for number, name in enumerate(speech.audio)}
            for name, audio in speech.audio.items():
                segments = self._engine.segments(read_audio(audio, SAMPLE_RATE))
                pieces = [np.zeros(0, np.float32), *(segment.samples for segment in segments)]
                np.save(files[name], np.concatenate(list(map(self._engine.network.log_probabilities, pieces))))
            run = self._run({"scores": files, "weights": weights}, Path(folder))
        normalise = find_normaliser("whisper", "en")
        rates = [
            score_system(speech.texts, texts, normalise, None).as_json()["wer"] for texts in json.loads(run.output)
        ]
        return [{"alpha": alpha, "beta": beta, "wer": wer} for (alpha, beta), wer in zip(weights, rates, strict=True)]

    def transcribe(self, speech: SpeechCorpus, network: str, alpha: float, beta: float) -> Results:
        """The `texts`, and the `cost` of the whole process. The peer is spared reading and resampling the formats."""
        with tempfile.TemporaryDirectory() as folder, without_repeats():
            files = {name: str(Path(folder, f"{number}.wav")) for number, name in enumerate(speech.audio)}
            for name, audio in speech.audio.items():
                soundfile.write(files[name], np.concatenate(list(read_audio(audio, SAMPLE_RATE))), SAMPLE_RATE, "FLOAT")
            job = {"audio": files, "network": str(resolve_source(network)), "alpha": alpha, "beta": beta}
            run = self._run(job, Path(folder))
        result = json.loads(run.output)
        return {"texts": result["texts"], "cost": run.cost() | {"loading_cpu_seconds": result["loading_cpu_seconds"]}}

    def _run(self, job: Mapping[str, object], folder: Path) -> TimedRun:
        job_file = folder / "job.json"
        job_file.write_text(json.dumps({**self._job, **job}))
        return run_timed(self._python, "-I", _PROGRAM, job_file)
