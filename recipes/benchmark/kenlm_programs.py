"""Runs and times KenLM's command-line programs, as the benchmark's point of comparison."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path

from relisten.common.progress import log
from relisten.recipes.harness.timed_commands import CommandError, run_timed

_PROGRAMS = ("lmplz", "build_binary", "kenlm_benchmark", "query")
# Enough that lmplz does not merge on disk at the public set's size.
_SORTING_MEMORY = "3G"


def find_kenlm_programs() -> list[str]:
    """Return those of KenLM's programs that are on the PATH, and warn about the others."""
    found = [program for program in _PROGRAMS if shutil.which(program)]
    missing = [program for program in _PROGRAMS if program not in found]
    if missing:
        log.warning("not on the PATH, so left out: %s", ", ".join(missing))
    return found


class KenLM:
    """KenLM's side of one round of the benchmark. Each method adds one job's measurements to `figures`.

    A job is left out if its program is not among `programs`, if it fails, or if a job that it needs was left out.
    """

    def __init__(self, programs: list[str], scratch: Path) -> None:
        self.figures: dict[str, dict[str, float]] = {}
        self.arpa = scratch / "kenlm.arpa"
        self.binary = scratch / "kenlm.bin"
        self._programs = programs
        self._scratch = scratch

    @property
    def has_trained(self) -> bool:
        """Whether lmplz has written `arpa`."""
        return "text_to_arpa" in self.figures

    @property
    def _has_binary(self) -> bool:
        return "arpa_to_table" in self.figures

    def time_training(self, text: Path, order: int) -> None:
        """Estimate `arpa` from a tokenised text."""
        options = ("-o", order, "-S", _SORTING_MEMORY, "-T", self._scratch, "--discount_fallback", "--skip_symbols")
        files = ("--text", text, "--arpa", self.arpa)
        self._attempt("text_to_arpa", "lmplz", lambda: run_timed("lmplz", *options, *files).cost())

    def time_conversion(self, arpa: Path) -> None:
        """Convert an ARPA file to `binary`."""
        self._attempt("arpa_to_table", "build_binary", lambda: run_timed("build_binary", arpa, self.binary).cost())

    def time_queries(self, text: Path, repeats: int) -> None:
        """Score a text `repeats` times on one thread, with its word ids looked up beforehand."""

        def measure() -> dict[str, float]:
            ids = self._scratch / "held-out.ids"
            ids.write_bytes(run_timed("kenlm_benchmark", "-v", "-m", self.binary, stdin=text).output * repeats)
            output = run_timed("kenlm_benchmark", "-q", "-t", 1, "-m", self.binary, stdin=ids).output
            rate = _parse_number(rb"Queries per second excluding load.*Wall: (\S+)", output)
            return {"queries_per_second": rate, "bytes": self.binary.stat().st_size}

        if self._has_binary:
            self._attempt("queries", "kenlm_benchmark", measure)

    def measure_perplexity(self, text: Path) -> None:
        """Measure the perplexity of lmplz's own model on a text, leaving out unknown words."""

        def measure() -> dict[str, float]:
            output = run_timed("query", "-v", "summary", self.binary, stdin=text).output
            return {"perplexity": _parse_number(rb"Perplexity excluding OOVs:\s*(\S+)", output)}

        if self.has_trained and self._has_binary:
            self._attempt("model", "query", measure)

    def _attempt(self, job: str, program: str, measure: Callable[[], dict[str, float]]) -> None:
        if program not in self._programs:
            return
        try:
            self.figures[job] = measure()
        except CommandError as error:
            log.warning("%s; it is left out", error)


def _parse_number(pattern: bytes, output: bytes) -> float:
    match = re.search(pattern, output)
    if not match:
        raise CommandError("a KenLM program printed its figures in an unknown form")
    return float(match[1])
