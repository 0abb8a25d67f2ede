"""The peer that the Whisper engine is compared with: faster-whisper, in a virtual environment of its own."""

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.recipes.harness.timed_commands import CommandError, TimedRun, run_timed

_PROGRAM = Path(__file__).with_name("peer_program.py")
_ENGINE_PREFIX = "whisper-"


@dataclass(frozen=True)
class Peer:
    """faster-whisper with one model.

    Attributes:
        python: The interpreter that can import it.
        model: A name that it knows, such as "base", or the folder of a CTranslate2 model.
    """

    python: str
    model: str

    @classmethod
    def find(cls, python: PathLike, *, engine: str, model: str | None = None) -> "Peer":
        """Check that `python` has faster-whisper. Without a `model`, take the size that `engine` names."""
        if model is None and not engine.startswith(_ENGINE_PREFIX):
            raise InputError(f"{engine}: faster-whisper has no model of that name; choose one with --peer-model")
        if not shutil.which(python):
            raise InputError(f"{python}: is no program; give --peer the `bin/python` of a venv with faster-whisper")
        try:
            run_timed(python, "-I", "-c", "import faster_whisper")
        except CommandError:
            raise InputError(f"{python}: has no faster-whisper; run `{python} -m pip install faster-whisper`") from None
        return cls(str(python), model or engine.removeprefix(_ENGINE_PREFIX))

    def transcribe(
        self, audio: Mapping[str, Path], *, language: str = "en", hotwords: Sequence[str] = (), threads: int = 1
    ) -> tuple[dict[str, str], TimedRun]:
        """Return the text of each recording by id, and the cost of the whole process, with loading the model."""
        job = {
            "model": self.model,
            "language": language,
            "hotwords": ", ".join(hotwords),
            "threads": threads,
            "audio": {name: str(file) for name, file in audio.items()},
        }
        with tempfile.TemporaryDirectory() as folder:
            job_file = Path(folder, "job.json")
            job_file.write_text(json.dumps(job))
            run = run_timed(self.python, "-I", _PROGRAM, job_file)
        return json.loads(run.output), run
