"""Baum-Welch re-estimation, by sphinxtrain's programs. Debian's copy of its scripts cannot find its own files."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.parameter_files import read_gaussians, write_gaussians
from relisten.acoustic.training.definition import SILENCE
from relisten.common.errors import InputError, last_error_line
from relisten.common.progress import track

_PLACES = ("/usr/lib/sphinxtrain", "/usr/libexec/sphinxtrain", "/usr/local/libexec/sphinxtrain")
_FILES = {"mean": "means", "var": "variances", "mixw": "mixture_weights", "tmat": "transition_matrices"}
_FILE_OPTIONS = {f"{kind}fn": name for kind, name in _FILES.items()}
# Sums are taken in this many parts, however many run at once, so the model does not depend on the number of jobs.
_PARTS = 8


def find_sphinxtrain() -> Path:
    """The folder of its programs."""
    if found := shutil.which("bw", path=os.pathsep.join([*_PLACES, os.environ.get("PATH", "")])):
        return Path(found).parent
    raise InputError("training needs sphinxtrain; run `apt install sphinxtrain`, or put its `bw` on the PATH")


class Reestimator:
    """Improves the model in `folder`, on utterances whose cepstra are `NAME.mfc` in the folder above.

    Each is a list of words, given as their phones. The programs see only names that are ours.
    """

    def __init__(
        self,
        folder: Path,
        utterances: Mapping[str, Sequence[str]],
        features: Mapping[str, object],
        floor: float,
        jobs: int,
    ) -> None:
        self._tools = find_sphinxtrain()
        self._folder = folder
        self._floor = floor
        self._jobs = jobs
        self._parts = min(_PARTS, len(utterances))
        names = {said: f"w{at}" for at, said in enumerate({word: 0 for words in utterances.values() for word in words})}
        spoken = {said: name for said, name in names.items() if said != SILENCE}
        (folder / "words").write_text("".join(f"{name} {said}\n" for said, name in spoken.items()), encoding="utf-8")
        (folder / "names").write_text("".join(f"{name}\n" for name in utterances))
        lines = (
            f"{' '.join(spoken.get(word, '<sil>') for word in words)} ({name})\n" for name, words in utterances.items()
        )
        (folder / "transcripts").write_text("".join(lines))
        self._options = {
            "moddeffn": "mdef", "ts2cbfn": ".cont.", "dictfn": "words", "fdictfn": "noisedict", "ctlfn": "names",
            "lsnfn": "transcripts", "cepdir": "..", "cmn": "batch", "abeam": 1e-90, "bbeam": 1e-10, "timing": "no",
            "varfloor": floor, "mwfloor": 1e-8, "2passvar": "no", "npart": self._parts, **features, **_FILE_OPTIONS,
        }  # fmt: skip

    def follow(self, schedule: Sequence[tuple[int, int]]) -> None:
        """Each step is the Gaussians that a state is to have, at most twice as many as before, and its rounds."""
        for gaussians in track([size for size, rounds in schedule for _ in range(rounds)], "Training"):
            if more := gaussians - read_gaussians(self._folder / "means").shape[2]:
                self._split(more)
            self._reestimate(gaussians)

    def _reestimate(self, gaussians: int) -> None:
        sums = [f"sums{n}" for n in range(self._parts)]

        def gather(part: int) -> None:
            (self._folder / sums[part]).mkdir(exist_ok=True)
            self._run("bw", {**self._options, "part": part + 1, "accumdir": sums[part], "topn": gaussians})

        pool = ThreadPoolExecutor(self._jobs)
        try:
            list(pool.map(gather, range(self._parts)))
        finally:
            pool.shutdown(cancel_futures=True)
        before = [read_gaussians(self._folder / name) for name in ("means", "variances")]
        self._run("norm", {"accumdir": ",".join(sums), **_FILE_OPTIONS})
        means, variances = (read_gaussians(self._folder / name) for name in ("means", "variances"))
        unseen = ~(variances > 0).any(axis=3, keepdims=True)
        write_gaussians(self._folder / "means", np.where(unseen, before[0], means))
        write_gaussians(self._folder / "variances", np.where(unseen, before[1], np.maximum(variances, self._floor)))

    def _split(self, more: int) -> None:
        """Each state's heaviest Gaussians."""
        files = {f"{way}{kind}fn": _FILES[kind] for way in ("in", "out") for kind in ("mean", "var", "mixw")}
        self._run("inc_comp", {"ninc": more, "dcountfn": _FILES["mixw"], **files})

    def _run(self, tool: str, options: Mapping[str, object]) -> None:
        command = [
            str(self._tools / tool),
            *(part for name, value in options.items() for part in (f"-{name}", str(value))),
        ]
        done = subprocess.run(command, cwd=self._folder, stdin=subprocess.DEVNULL, capture_output=True)
        if done.returncode:
            cause = last_error_line(done.stderr)
            raise InputError(f"sphinxtrain's {tool} stopped ({cause}); check the free space and memory")
