"""Baum-Welch re-estimation, by sphinxtrain's programs.

They are called directly, because Debian's copy of its scripts cannot find its own files.
"""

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

# Where its programs are installed, besides the PATH.
_PLACES = ("/usr/lib/sphinxtrain", "/usr/libexec/sphinxtrain", "/usr/local/libexec/sphinxtrain")
_MODEL_FILE_OPTIONS = {
    "meanfn": "means",
    "varfn": "variances",
    "mixwfn": "mixture_weights",
    "tmatfn": "transition_matrices",
}
# The options of `bw`, which gathers the Baum-Welch statistics, that are the same in every run.
_BW_OPTIONS = {
    "moddeffn": "mdef",
    "ts2cbfn": ".cont.",
    "dictfn": "words",
    "fdictfn": "noisedict",
    "ctlfn": "names",
    "lsnfn": "transcripts",
    "cepdir": "..",
    "cmn": "batch",
    "abeam": 1e-90,
    "bbeam": 1e-10,
    "timing": "no",
    "mwfloor": 1e-8,
    "2passvar": "no",
    **_MODEL_FILE_OPTIONS,
}
# Statistics are gathered in this many parts, however many run at once, so the model does not depend on the jobs.
_PARTS = 8


def find_sphinxtrain() -> Path:
    """Return the folder of sphinxtrain's programs."""
    program = shutil.which("bw", path=os.pathsep.join([*_PLACES, os.environ.get("PATH", "")]))
    if not program:
        raise InputError("training needs sphinxtrain; run `apt install sphinxtrain`, or put its `bw` on the PATH")
    return Path(program).parent


class Reestimator:
    """Re-estimates the model in `folder`, in place, on takes whose cepstra are in the folder above.

    `transcripts` has each take's words, given as their phones. `feature_options` tell `bw` what the features are.
    """

    def __init__(
        self,
        folder: Path,
        transcripts: Mapping[str, Sequence[str]],
        *,
        feature_options: Mapping[str, object],
        variance_floor: float,
        jobs: int,
    ) -> None:
        self._programs = find_sphinxtrain()
        self._folder = folder
        self._variance_floor = variance_floor
        self._jobs = jobs
        self._parts = min(_PARTS, len(transcripts))
        self._bw_options = {**_BW_OPTIONS, "varfloor": variance_floor, "npart": self._parts, **feature_options}
        self._write_corpus(transcripts)

    def train(self, iterations_by_gaussians: Mapping[int, int]) -> None:
        """Run so many iterations at each number of Gaussians in a state, which may at most double at each step."""
        schedule = [gaussians for gaussians, iterations in iterations_by_gaussians.items() for _ in range(iterations)]
        for gaussians in track(schedule, "Training"):
            current_gaussians = read_gaussians(self._folder / "means").shape[2]
            if gaussians != current_gaussians:
                self._split_gaussians(gaussians - current_gaussians)
            self._update_model(self._gather_statistics(gaussians))

    def _write_corpus(self, transcripts: Mapping[str, Sequence[str]]) -> None:
        """Write the dictionary, the list of takes and the transcripts. The programs see only names that are ours."""
        pronunciations = dict.fromkeys(word for words in transcripts.values() for word in words)
        names = {phones: f"w{number}" for number, phones in enumerate(pronunciations) if phones != SILENCE}
        dictionary = "".join(f"{name} {phones}\n" for phones, name in names.items())
        (self._folder / "words").write_text(dictionary, encoding="utf-8")
        (self._folder / "names").write_text("".join(f"{take}\n" for take in transcripts))
        names[SILENCE] = "<sil>"
        lines = (f"{' '.join(names[word] for word in words)} ({take})\n" for take, words in transcripts.items())
        (self._folder / "transcripts").write_text("".join(lines))

    def _gather_statistics(self, gaussians: int) -> list[str]:
        """The E step. Returns the names of the folders that hold each part's statistics."""
        folders = [f"sums{part}" for part in range(self._parts)]

        def gather(part: int) -> None:
            (self._folder / folders[part]).mkdir(exist_ok=True)
            self._run("bw", {**self._bw_options, "part": part + 1, "accumdir": folders[part], "topn": gaussians})

        pool = ThreadPoolExecutor(self._jobs)
        try:
            list(pool.map(gather, range(self._parts)))
        finally:
            pool.shutdown(cancel_futures=True)
        return folders

    def _update_model(self, statistics_folders: list[str]) -> None:
        """The M step. A Gaussian that got no frames keeps its old values, and the variances are floored."""
        means_path = self._folder / "means"
        variances_path = self._folder / "variances"
        old_means = read_gaussians(means_path)
        old_variances = read_gaussians(variances_path)
        self._run("norm", {"accumdir": ",".join(statistics_folders), **_MODEL_FILE_OPTIONS})
        means = read_gaussians(means_path)
        variances = read_gaussians(variances_path)
        unseen = ~(variances > 0).any(axis=3, keepdims=True)
        write_gaussians(means_path, np.where(unseen, old_means, means))
        write_gaussians(variances_path, np.where(unseen, old_variances, np.maximum(variances, self._variance_floor)))

    def _split_gaussians(self, count: int) -> None:
        """Split the `count` heaviest Gaussians of each state in two."""
        options: dict[str, object] = {"ninc": count, "dcountfn": _MODEL_FILE_OPTIONS["mixwfn"]}
        for option in ("meanfn", "varfn", "mixwfn"):
            options[f"in{option}"] = options[f"out{option}"] = _MODEL_FILE_OPTIONS[option]
        self._run("inc_comp", options)

    def _run(self, program: str, options: Mapping[str, object]) -> None:
        command = [str(self._programs / program)]
        for name, value in options.items():
            command += [f"-{name}", str(value)]
        done = subprocess.run(command, cwd=self._folder, stdin=subprocess.DEVNULL, capture_output=True)
        if done.returncode:
            cause = last_error_line(done.stderr)
            raise InputError(f"sphinxtrain's {program} stopped ({cause}); check the free space and memory")
