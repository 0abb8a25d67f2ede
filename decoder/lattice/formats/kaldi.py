"""Kaldi's lattices, compact or not: the word table, what both forms of archive hold, and the text form."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.common.text import read_text
from relisten.decoder.lattice.formats.source import Source, is_pause
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores, labelled
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS, Weights
from relisten.lm.arrays import Ints, Longs

# The target of an arc that stands for a state's final weight.
FINAL = -1
KALDI_TEXT_SIGN = re.compile(r"\s*\S[^\n]*\n\d+(?:[ \t]+\d+[ \t]+\S+(?:[ \t]+\S+)?)?[ \t]*(?:[ \t]\S+,\S+|\n)")

_BLOCK = re.compile(r"^(\S[^\n]*)\n?((?:[ \t]*\S[^\n]*\n?)*)", re.MULTILINE)
_COST = r"([-+.\deE]+|Infinity|inf)"
# The state; the next one, with one label or two; the costs and the alignment. What is not like that comes last.
_LINE = re.compile(
    r"^[ \t]*+(?:(\d{1,9})(?:[ \t]++(\d{1,9})(?:[ \t]++(\d++)(?=[ \t]++(?![-+.\deE]++,\S*+[ \t]*+$)))?[ \t]++(\S++))??"
    rf"(?:[ \t]++{_COST},{_COST}(?:,([\d_]*+))?)?[ \t]*+$|(.+))",
    re.MULTILINE,
)


class Arcs(NamedTuple):
    """A lattice as an archive has it. A label is a word or its number. The costs are the graph's and the acoustic."""

    key: str
    start: int
    source: Longs
    target: Longs
    labels: list[str]
    costs: Scores
    frames: Longs


@dataclass(frozen=True)
class WordTable:
    """Kaldi's words.txt. `words` has each by its number."""

    words: Mapping[str, str]

    @cached_property
    def numbers(self) -> dict[str, str]:
        return {word: number for number, word in self.words.items()}


def read_word_table(path: Path) -> WordTable:
    table = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if len(fields := line.split()) == 2 and fields[1].isdecimal():
            table[fields[1]] = fields[0]
        elif fields:
            raise InputError(f"{path}: line {number}: is not a word and its number; give Kaldi's words.txt")
    return WordTable(table)


def text_archive(text: str, name: str) -> Iterator[Arcs]:
    for block in _BLOCK.finditer(text):
        if not block[2] and not text.startswith("\n", block.end()):
            raise InputError(f"{name}: {block[1][:60].strip()}: the archive is cut short; copy it again")
        rows = np.array(_LINE.findall(block[2]), object).reshape(-1, 8)
        source, target, given, labels, _, _, alignments, faults = rows.T
        try:
            costs = np.where(rows[:, 4:6] == "", "0", rows[:, 4:6]).astype(np.float64)
        except ValueError:
            costs = np.empty(0)
            faults = np.array(["?"])
        for row in np.flatnonzero(faults != "")[:1]:
            line = text.count("\n", 0, block.start()) + 2 + row
            raise InputError(f"{name}: line {line}: is no arc or final state, so it may be cut short; copy it again")
        frames = np.char.count(alignments.astype(np.bytes_), b"_") + (alignments != "") + (given != "") * (given != "0")
        source = source.astype(np.int64)
        target = np.where(target == "", FINAL, target).astype(np.int64)
        yield Arcs(block[1].strip(), int(source[:1].sum()), source, target, labels.tolist(), costs, frames)


def kaldi_source(arcs: Arcs, table: WordTable | None, frame_shift: float, name: str) -> Source | InputError:
    """A fault of this lattice is returned, and one of the word table raised."""
    labels = arcs.labels
    distinct = set(arcs.labels) - {"", "0"}
    place = f"{name}: {arcs.key[:60]}"
    if all(map(str.isdecimal, distinct)):
        if distinct and table is None:
            raise InputError(f"{place}: has numbers for words; name their table, words.txt, with --words")
        words = table.words if table else {}
        if lacking := distinct.difference(words):
            raise InputError(f"{place}: the word table lacks number {min(lacking)[:20]}; give the --words of its graph")
        labels = list(map({"": "", "0": "", **{one: words[one] for one in distinct}}.__getitem__, labels))
    try:
        lattice = _lattice(arcs, labels)
    except InputError as error:
        return InputError(f"{place}: {error}; copy or write the archive again")
    if not arcs.frames.any():
        return Source(arcs.key, "kaldi", lattice, timed=False)
    return Source(arcs.key, "kaldi", replace(lattice, times=lattice.times * frame_shift))


def format_kaldi(lattice: Lattice, weights: Weights, name: str, table: WordTable | None) -> str:
    """A compact lattice without alignments, for an acoustic scale of 0.1. A `table` numbers the labels."""
    if table and (numbers := table.numbers):
        if lacking := [
            lattice.words[i] for i in np.unique(lattice.word) if i != PAUSE and lattice.words[i] not in numbers
        ]:
            raise InputError(f"{name}: the word table lacks {lacking[0]!r}; leave out --words to write the words")
        labels = [*(numbers.get(word) for word in lattice.words), "0"]
    else:
        labels = [*("_".join(word.split()) for word in lattice.words), "<eps>"]
    scale = weights.language or 1
    graph = 0.0 - (weights.language * lattice.language + (lattice.word != PAUSE) * weights.word) / scale
    acoustic = 0.0 - lattice.acoustic * RESCORING_WEIGHTS["kaldi"].language / scale
    columns = lattice.source, lattice.target, np.array(labels, object)[lattice.word], graph, acoustic
    order = np.argsort(lattice.source, kind="stable")
    arcs = "".join(map("{}\t{}\t{}\t{:.4f},{:.4f},\n".format, *(column[order].tolist() for column in columns)))
    return f"{'_'.join(name.split())} \n{arcs}{len(lattice.times) - 1}\t0,0,\n\n"


def _lattice(arcs: Arcs, labels: list[str]) -> Lattice:
    """Its times are in frames, if it has alignments. A lattice with no state at all says that nothing was heard."""
    if not len(arcs.source):
        return Lattice.silent()
    if len(dangling := np.setdiff1d(arcs.target, np.append(arcs.source, FINAL))):
        raise InputError(f"state {dangling[0]} is dangling, so the archive may be cut short")
    names, word = labelled(labels, is_pause)
    states, nodes = np.unique(np.concatenate(([FINAL, arcs.start], arcs.source, arcs.target)), return_inverse=True)
    kept = np.flatnonzero(~np.isposinf(arcs.costs).any(axis=1))
    source, target = nodes[2:].reshape(2, -1)[:, kept]
    times = np.full(len(states), np.nan)
    made = partial(
        Lattice.from_arcs, names, times, source=source, target=target, word=word[kept], start=nodes[1], end=nodes[0]
    )
    lattice = made(acoustic=-arcs.costs[kept, 1], language=-arcs.costs[kept, 0])
    if not arcs.frames.any():
        return lattice
    frames = made(acoustic=arcs.frames[kept]).acoustic  # in the lattice's order
    return replace(lattice, times=_frames_before(lattice.source, lattice.target, frames, len(lattice.times)))


@kernel()
def _frames_before(source: Ints, target: Ints, frames: Scores, nodes: int) -> Scores:
    before = np.zeros(nodes)
    for arc in range(len(source)):
        before[target[arc]] = max(before[target[arc]], before[source[arc]] + frames[arc])
    return before
