"""Measures the speed and size of n-gram LMs, beside KenLM's programs where they are installed."""

import filecmp
import json
import re
import tempfile
from itertools import islice
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.recipes.benchmark.kenlm_programs import KenLM, find_kenlm_programs
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.text_corpus import ENGLISH_BOOKS, TextCorpus, prepare_text_corpus
from relisten.recipes.harness.timed_commands import PYTHON_MODULE, RELISTEN, run_timed

_PUBLIC_SOURCES = "The public set is Project Gutenberg books, collected by S. Lahiri."
_MIN_ORDER = 2
_MAX_ORDER = 6
# Training is also timed on these fractions of the text, to show how its cost grows.
_GROWTH_FRACTIONS = (0.1, 0.2, 0.5, 1.0)
_MEMORY_LIMIT = "1G"
# The held-out text is repeated to about this many tokens.
_QUERIES = 5_000_000
_ARPA_HEADER_BYTES = 1000


def run(
    data: PathLike, output: PathLike, *, order: int = 4, rounds: int = 3, language: str | None = "en"
) -> dict[str, Any]:
    """Time every job `rounds` times, taking turns with KenLM.

    `data` holds `train/`, `dev/` and `test/`, or `en/text/books.tar.xz`. KenLM's programs are looked for on the PATH.
    """
    if rounds < 1 or not _MIN_ORDER <= order <= _MAX_ORDER:
        raise InputError("the benchmark needs 1 round or more, and an order from 2 to 6, as KenLM does")
    folder = Path(output)
    text = prepare_text_corpus(Path(data), folder, public_archive=ENGLISH_BOOKS, language=language)
    kenlm_programs = find_kenlm_programs()
    inputs = [digest_of(text.files), order, kenlm_programs]
    with tempfile.TemporaryDirectory(prefix=".tables-", dir=folder) as scratch:
        benchmark = _Benchmark(text, order=order, kenlm_programs=kenlm_programs, scratch=Path(scratch))
        results = [run_once(folder / f"round-{number}", inputs, benchmark.run_round) for number in range(1, rounds + 1)]
    return {
        "sources": _PUBLIC_SOURCES if text.public else "The text is the user's own.",
        "order": order,
        "memory": _MEMORY_LIMIT,
        "rounds": results,
    }


class _Benchmark:
    """Runs the `relisten lm` commands on one corpus, each in its own process, with their files in `scratch`."""

    def __init__(self, text: TextCorpus, *, order: int, kenlm_programs: list[str], scratch: Path) -> None:
        self._train_text = text.train
        self._order = order
        self._kenlm_programs = kenlm_programs
        self._scratch = scratch
        self._held_out = scratch / "held-out.txt"
        self._held_out.write_bytes(text.dev.read_bytes() + text.test.read_bytes())
        self._query_repeats = max(_QUERIES // _count_tokens(self._held_out), 1)

    def run_round(self) -> dict[str, Any]:
        """Measure every job once. Each runs next to its KenLM counterpart, since a shared machine's speed drifts."""
        arpa = self._scratch / "ours.arpa"
        table = self._scratch / "ours.rlm"
        spare_table = self._scratch / "spare.rlm"  # overwritten by one job after another
        kenlm = KenLM(self._kenlm_programs, self._scratch)
        ours = {}
        self._compile_kernels()

        ours["text_to_arpa"] = self._train(self._train_text, arpa)
        kenlm.time_training(self._train_text, self._order)
        ours["text_to_table"] = self._train(self._train_text, table)
        shared_arpa = kenlm.arpa if kenlm.has_trained else arpa
        kenlm.time_conversion(shared_arpa)
        ours["arpa_to_table"] = run_timed(*RELISTEN, "lm", "convert", shared_arpa, spare_table).cost()
        ours["queries"] = self._query(table)
        kenlm.time_queries(self._held_out, self._query_repeats)
        kenlm.measure_perplexity(self._held_out)

        self._train(self._train_text, spare_table, "--quantize")
        ours["quantised"] = self._query(spare_table)
        ours["bounded"] = self._train(self._train_text, spare_table, "--memory", _MEMORY_LIMIT)
        bounded_is_same = filecmp.cmp(table, spare_table, shallow=False)
        growth = [self._train_on_fraction(fraction, spare_table) for fraction in _GROWTH_FRACTIONS]
        ngrams = _count_arpa_ngrams(arpa)
        for path in (table, spare_table, arpa, kenlm.arpa, kenlm.binary):
            path.unlink(missing_ok=True)
        return {
            "ngrams": ngrams,
            "ours": ours,
            "kenlm": kenlm.figures,
            "bounded_is_same": bounded_is_same,
            "growth": growth,
        }

    def _compile_kernels(self) -> None:
        """Run the commands once untimed, since numba compiles and caches each kernel on first use."""
        arpa = self._scratch / "first.arpa"
        self._train(self._held_out, arpa)
        run_timed(*RELISTEN, "lm", "convert", arpa, self._scratch / "first.rlm")

    def _train(self, text: Path, model: Path, *options: str) -> dict[str, float]:
        model.unlink(missing_ok=True)
        arguments = (text, "--tokenized", "--order", self._order, "-o", model, *options)
        return run_timed(*RELISTEN, "lm", "train", *arguments).cost()

    def _query(self, table: Path) -> dict[str, float]:
        program = "relisten.recipes.benchmark.timed_queries"
        child = run_timed(*PYTHON_MODULE, program, table, self._held_out, self._query_repeats)
        return {**json.loads(child.output), "bytes": table.stat().st_size}

    def _train_on_fraction(self, fraction: float, table: Path) -> dict[str, float]:
        """Train on the first `fraction` of the sentences, and return their number of words and the cost."""
        part = self._scratch / "part.txt"
        with self._train_text.open("rb") as source, part.open("wb") as target:
            all_sentences = sum(1 for _ in source)
            sentences = max(round(fraction * all_sentences), 1)
            source.seek(0)
            target.writelines(islice(source, sentences))
        return {"words": _count_tokens(part) - sentences, **self._train(part, table)}


def _count_tokens(text: Path) -> int:
    """Count the words and the sentence ends in a tokenised file."""
    with text.open("rb") as file:
        return sum(len(line.split()) + 1 for line in file)


def _count_arpa_ngrams(arpa: Path) -> int:
    """Add up the `ngram N=count` lines in the header of an ARPA file."""
    with arpa.open("rb") as file:
        header, _, _ = file.read(_ARPA_HEADER_BYTES).partition(b"\n\n")
    return sum(int(count) for count in re.findall(rb"=(\d+)", header))
