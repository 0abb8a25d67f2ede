"""The speed and size of n-gram tables, beside KenLM's programs where they are installed."""

import filecmp
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.text_corpus import tokenised_splits
from relisten.recipes.harness.timed_commands import RELISTEN, CommandError, Timed, timed

_PEERS = ("lmplz", "build_binary", "kenlm_benchmark", "query")
_PUBLIC_SOURCES = "The public set is Project Gutenberg books, collected by S. Lahiri."
_SHARES = (0.1, 0.2, 0.5, 1.0)
_MEMORY = "1G"
# lmplz's sorting memory: enough that it does not merge on disk at this size.
_PEER_MEMORY = "3G"
_QUERIES = 5_000_000

Figures = dict[str, dict[str, float]]


def run(
    data: PathLike, output: PathLike, *, order: int = 4, rounds: int = 3, language: str | None = "en"
) -> dict[str, Any]:
    """Time every job `rounds` times, taking turns with KenLM.

    `data` holds `train/`, `dev/` and `test/`, or `en/text/books.tar.xz`. KenLM's programs are looked for on the PATH.
    """
    if rounds < 1 or not 2 <= order <= 6:
        raise InputError("the benchmark needs 1 round or more, and an order from 2 to 6, as KenLM does")
    folder = Path(output)
    texts = tokenised_splits(Path(data), "en/text/books.tar.xz", language, folder)
    peers = [name for name in _PEERS if shutil.which(name)]
    if absent := [name for name in _PEERS if name not in peers]:
        log.warning("not on the PATH, so left out: %s", ", ".join(absent))
    measured = []
    inputs = [digest_of(texts.files), order, peers]
    with tempfile.TemporaryDirectory(prefix=".tables-", dir=folder) as scratch:
        bench = _Bench(texts.files, order, peers, Path(scratch))
        for number in range(1, rounds + 1):
            step = folder / f"round-{number}"
            measured.append(once(step, inputs, bench.round))
    return {
        "sources": _PUBLIC_SOURCES if texts.public else "The text is the user's own.",
        "order": order,
        "memory": _MEMORY,
        "rounds": measured,
    }


class _Bench:
    def __init__(self, texts: tuple[Path, ...], order: int, peers: list[str], scratch: Path) -> None:
        self._train = texts[0]
        self._order = order
        self._peers = peers
        self._scratch = scratch
        self._held_out = scratch / "held-out.txt"
        self._held_out.write_bytes(b"".join(file.read_bytes() for file in texts[1:]))
        self._times = max(_QUERIES // _tokens_in(self._held_out), 1)

    def round(self) -> dict[str, Any]:
        """Each of our jobs runs next to KenLM's like one, since a shared machine's speed drifts."""
        ours: Figures = {}
        theirs: Figures = {}
        table, small, arpa = (self._scratch / name for name in ("ours.rlm", "small.rlm", "ours.arpa"))
        peer_arpa = self._scratch / "kenlm.arpa"
        peer_table = self._scratch / "kenlm.bin"
        self._compile()

        def peer(job: str, program: str, needs: str | None, measure: Callable[[], dict[str, float]]) -> None:
            try:
                if program in self._peers and (needs is None or needs in theirs):
                    theirs[job] = measure()
            except CommandError as error:
                log.warning("%s; it is left out", error)

        ours["text_to_arpa"] = self._trained(self._train, arpa)
        options = "-o", self._order, "-S", _PEER_MEMORY, "-T", self._scratch, "--discount_fallback", "--skip_symbols"
        peer(
            "text_to_arpa",
            "lmplz",
            None,
            lambda: _cost(timed("lmplz", *options, "--text", self._train, "--arpa", peer_arpa)),
        )
        ours["text_to_table"] = self._trained(self._train, table)
        source = peer_arpa if "text_to_arpa" in theirs else arpa
        peer("arpa_to_table", "build_binary", None, lambda: _cost(timed("build_binary", source, peer_table)))
        ours["arpa_to_table"] = _cost(timed(*RELISTEN, "lm", "convert", source, small))
        ours["queries"] = self._queried(table)
        peer("queries", "kenlm_benchmark", "arpa_to_table", lambda: self._peer_queried(peer_table))
        if "text_to_arpa" in theirs:
            peer("model", "query", "arpa_to_table", lambda: self._peer_perplexity(peer_table))
        self._trained(self._train, small, "--quantize")
        ours["quantised"] = self._queried(small)
        ours["bounded"] = self._trained(self._train, small, "--memory", _MEMORY)
        with arpa.open("rb") as file:
            ngrams = sum(map(int, re.findall(rb"=(\d+)", file.read(1000).partition(b"\n\n")[0])))
        same = filecmp.cmp(table, small, shallow=False)
        growth = [self._part(share, small) for share in _SHARES]
        for path in (table, small, arpa, peer_arpa, peer_table):
            path.unlink(missing_ok=True)
        return {"ngrams": ngrams, "ours": ours, "kenlm": theirs, "bounded_is_same": same, "growth": growth}

    def _compile(self) -> None:
        """numba compiles each kernel on first use, and keeps it."""
        first = self._scratch / "first.arpa"
        second = self._scratch / "first.rlm"
        self._trained(self._held_out, first)
        timed(*RELISTEN, "lm", "convert", first, second)

    def _trained(self, text: Path, table: Path, *options: str) -> dict[str, float]:
        table.unlink(missing_ok=True)
        return _cost(
            timed(*RELISTEN, "lm", "train", text, "--tokenized", "--order", self._order, "-o", table, *options)
        )

    def _queried(self, table: Path) -> dict[str, float]:
        run = timed(
            sys.executable, "-P", "-m", "relisten.recipes.benchmark.timed_queries", table, self._held_out, self._times
        )
        return {**json.loads(run.output), "bytes": table.stat().st_size}

    def _peer_queried(self, table: Path) -> dict[str, float]:
        ids = self._scratch / "held-out.ids"
        ids.write_bytes(timed("kenlm_benchmark", "-v", "-m", table, stdin=self._held_out).output * self._times)
        printed = timed("kenlm_benchmark", "-q", "-t", 1, "-m", table, stdin=ids).output
        rate = _figure(rb"Queries per second excluding load.*Wall: (\S+)", printed)
        return {"queries_per_second": rate, "bytes": table.stat().st_size}

    def _peer_perplexity(self, table: Path) -> dict[str, float]:
        printed = timed("query", "-v", "summary", table, stdin=self._held_out).output
        return {"perplexity": _figure(rb"Perplexity excluding OOVs:\s*(\S+)", printed)}

    def _part(self, share: float, table: Path) -> dict[str, float]:
        part = self._scratch / "part.txt"
        with self._train.open("rb") as whole, part.open("wb") as file:
            lines = sum(1 for _ in whole)
            whole.seek(0)
            file.writelines(islice(whole, max(round(share * lines), 1)))
        return {"words": _tokens_in(part) - max(round(share * lines), 1), **self._trained(part, table)}


def _tokens_in(text: Path) -> int:
    """Words and sentence ends."""
    with text.open("rb") as file:
        return sum(len(line.split()) + 1 for line in file)


def _cost(run: Timed) -> dict[str, float]:
    return {"seconds": run.seconds, "cpu_seconds": run.cpu_seconds, "peak_bytes": run.peak_bytes}


def _figure(pattern: bytes, printed: bytes) -> float:
    if not (found := re.search(pattern, printed)):
        raise CommandError("a KenLM program printed its figures in an unknown form")
    return float(found[1])
