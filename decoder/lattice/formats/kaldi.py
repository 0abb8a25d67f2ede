"""Kaldi's lattices, compact or not: the symbol table, text archives, and the conversion of any archive's entries."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.common.text import read_text
from relisten.decoder.lattice.formats.source import Source, is_pause
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores, number_words
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS, Weights
from relisten.lm.arrays import Ints, Longs

# The target of an arc that stands for a state's final weight.
FINAL = -1
# Matches the start of a text archive: a key, and a line that is an arc or a final state.
KALDI_TEXT_SIGNATURE = re.compile(r"\s*\S[^\n]*\n\d+(?:[ \t]+\d+[ \t]+\S+(?:[ \t]+\S+)?)?[ \t]*(?:[ \t]\S+,\S+|\n)")

# One lattice of a text archive: its key, and its lines up to a blank one.
_ENTRY = re.compile(r"^(\S[^\n]*)\n?((?:[ \t]*\S[^\n]*\n?)*)", re.MULTILINE)
_COST = r"([-+.\deE]+|Infinity|inf)"
_LINE = re.compile(
    rf"""^[ \t]*+(?:
        (\d{{1,9}})  # the state
        (?:
            [ \t]++(\d{{1,9}})  # the next state, unless this is a final weight
            (?:[ \t]++(\d++)(?=[ \t]++(?![-+.\deE]++,\S*+[ \t]*+$)))?  # the input label, unless the lattice is compact
            [ \t]++(\S++)  # the word
        )??
        (?:[ \t]++{_COST},{_COST}(?:,([\d_]*+))?)?  # the graph cost, the acoustic cost, and a compact alignment
        [ \t]*+$
        |(.+)  # any other line is malformed
    )""",
    re.MULTILINE | re.VERBOSE,
)
# How a final weight's missing label, and epsilon, appear among numbered labels.
_NO_LABELS = ("", "0")


class ArchiveEntry(NamedTuple):
    """One lattice as an archive has it, with a row for each arc and each final weight."""

    key: str  # the utterance's id
    start: int  # the start state
    source: Longs
    target: Longs  # a state, or FINAL
    labels: list[str]  # words, or their numbers
    costs: Scores  # (rows, 2): the graph cost and the acoustic cost, as negative natural logs
    frames: Longs  # the length of the row's alignment; 0 if the archive has none


@dataclass(frozen=True)
class WordTable:
    """Kaldi's symbol table, words.txt. `words` maps each number, as text, to its word."""

    words: Mapping[str, str]

    @cached_property
    def numbers(self) -> dict[str, str]:
        """The number of each word."""
        return {word: number for number, word in self.words.items()}


def read_word_table(path: Path, encoding: str | None = None) -> WordTable:
    """Read a words.txt, which has a word and its number on each line."""
    words = {}
    for line_number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        fields = line.split()
        if not fields:
            continue
        if len(fields) != 2 or not fields[1].isdecimal():
            raise InputError(f"{path}: line {line_number}: is not a word and its number; give Kaldi's words.txt")
        word, number = fields
        words[number] = word
    return WordTable(words)


def parse_text_archive(text: str, name: str) -> Iterator[ArchiveEntry]:
    """Parse the lattices of a text archive, one at a time. `name` is the file's, for messages."""
    for entry in _ENTRY.finditer(text):
        key, body = entry.groups()
        if not body and not text.startswith("\n", entry.end()):
            raise InputError(f"{name}: {key[:60].strip()}: the archive is cut short; copy it again")
        rows = np.array(_LINE.findall(body), object).reshape(-1, _LINE.groups)
        source, target, input_labels, labels, graph_costs, acoustic_costs, alignments, malformed = rows.T
        cost_texts = np.column_stack((graph_costs, acoustic_costs))
        try:
            costs = np.where(cost_texts == "", "0", cost_texts).astype(np.float64)
        except ValueError:
            raise _malformed_line_error(entry, 0, name) from None
        malformed_rows = np.flatnonzero(malformed != "")
        if len(malformed_rows):
            raise _malformed_line_error(entry, malformed_rows[0], name)
        # A compact arc lists a transition id for each frame. Any other lasts one frame unless its input is epsilon.
        listed_frames = np.where(alignments == "", 0, np.char.count(alignments.astype(np.bytes_), b"_") + 1)
        single_frames = np.where((input_labels == "") | (input_labels == "0"), 0, 1)
        yield ArchiveEntry(
            key=key.strip(),
            start=int(source[0]) if len(source) else 0,
            source=source.astype(np.int64),
            target=np.where(target == "", FINAL, target).astype(np.int64),
            labels=labels.tolist(),
            costs=costs,
            frames=listed_frames + single_frames,
        )


def kaldi_source(arcs: ArchiveEntry, table: WordTable | None, frame_shift: float, name: str) -> Source | InputError:
    """Convert one lattice of an archive. `frame_shift` is in seconds.

    An error in this lattice is returned, so that the others can still be read. One in the symbol table is raised.
    """
    location = f"{name}: {arcs.key[:60]}"
    labels = _labels_as_words(arcs.labels, table, location)
    try:
        lattice, arc_frames = _build_lattice(arcs, labels)
    except InputError as error:
        return InputError(f"{location}: {error}; copy or write the archive again")
    if not arcs.frames.any():
        return Source(arcs.key, "kaldi", lattice, timed=False)
    node_frames = _node_frames(lattice.source, lattice.target, arc_frames, len(lattice.times))
    return Source(arcs.key, "kaldi", replace(lattice, times=node_frames.astype(np.float64) * frame_shift))


def format_kaldi(lattice: Lattice, weights: Weights, name: str, table: WordTable | None) -> str:
    """Write a compact lattice as text, without alignments, for an acoustic scale of 0.1.

    `name` is its key. With a symbol `table` the labels are numbers, and otherwise words.
    """
    labels = np.array(_output_labels(lattice, table, name), object)[lattice.word]
    scale = weights.language or 1
    word_bonus = np.where(lattice.word == PAUSE, 0.0, weights.word)
    # Subtracting from 0.0, unlike negating, never gives -0.0.
    graph_costs = 0.0 - (weights.language * lattice.language + word_bonus) / scale
    acoustic_costs = 0.0 - lattice.acoustic * RESCORING_WEIGHTS["kaldi"].language / scale
    by_source = np.argsort(lattice.source, kind="stable")
    columns = (lattice.source, lattice.target, labels, graph_costs, acoustic_costs)
    arc_lines = "".join(map("{}\t{}\t{}\t{:.4f},{:.4f},\n".format, *(column[by_source].tolist() for column in columns)))
    key = "_".join(name.split())
    final_state = len(lattice.times) - 1
    return f"{key} \n{arc_lines}{final_state}\t0,0,\n\n"


def _malformed_line_error(entry: re.Match[str], row: int, name: str) -> InputError:
    key_line = entry.string.count("\n", 0, entry.start()) + 1
    line = key_line + 1 + row
    return InputError(f"{name}: line {line}: is no arc or final state, so it may be cut short; copy it again")


def _labels_as_words(labels: list[str], table: WordTable | None, location: str) -> list[str]:
    """Look the labels up in the symbol table if all of them are numbers. Otherwise they are words already."""
    distinct = set(labels).difference(_NO_LABELS)
    if not all(map(str.isdecimal, distinct)):
        return labels
    if distinct and table is None:
        raise InputError(f"{location}: has numbers for words; name their table, words.txt, with --words")
    words = table.words if table else {}
    missing = distinct.difference(words)
    if missing:
        raise InputError(f"{location}: the word table lacks number {min(missing)[:20]}; give the --words of its graph")
    word_by_label = dict.fromkeys(_NO_LABELS, "") | {number: words[number] for number in distinct}
    return list(map(word_by_label.__getitem__, labels))


def _output_labels(lattice: Lattice, table: WordTable | None, name: str) -> list[str | None]:
    """Return the label to write for each word id, and last the one for PAUSE."""
    if not table or not table.numbers:
        return [*("_".join(word.split()) for word in lattice.words), "<eps>"]
    for word_id in np.unique(lattice.word):
        if word_id != PAUSE and lattice.words[word_id] not in table.numbers:
            word = lattice.words[word_id]
            raise InputError(
                f"{name}: the word table lacks {word!r}; give --words a table that has it, or use --format slf"
            )
    return [*(table.numbers.get(word) for word in lattice.words), "0"]


def _build_lattice(arcs: ArchiveEntry, labels: list[str]) -> tuple[Lattice, Longs]:
    """Return the lattice, with made-up times, and the length of each of its arcs in frames.

    A lattice with no state at all says that nothing was recognised.
    """
    if not len(arcs.source):
        return Lattice.silent(), np.zeros(1, np.int64)
    dangling = np.setdiff1d(arcs.target, np.append(arcs.source, FINAL))
    if len(dangling):
        raise InputError(f"state {dangling[0]} is dangling, so the archive may be cut short")
    words, word_ids = number_words(labels, is_pause)
    states = np.unique(np.concatenate(([FINAL, arcs.start], arcs.source, arcs.target)))
    possible = np.flatnonzero(~np.isposinf(arcs.costs).any(axis=1))
    graph_costs, acoustic_costs = arcs.costs[possible].T
    lattice, order = Lattice.from_arcs_with_order(
        words,
        np.full(len(states), np.nan),
        source=states.searchsorted(arcs.source[possible]),
        target=states.searchsorted(arcs.target[possible]),
        word=word_ids[possible],
        acoustic=-acoustic_costs,
        language=-graph_costs,
        start=int(states.searchsorted(arcs.start)),
        end=int(states.searchsorted(FINAL)),
    )
    return lattice, arcs.frames[possible[order]]


@kernel()
def _node_frames(source: Ints, target: Ints, arc_frames: Longs, node_count: int) -> Longs:
    """Return each node's time in frames: the length of the longest path to it. The arrays are per arc."""
    frames = np.zeros(node_count, np.int64)
    for arc in range(len(source)):
        frames[target[arc]] = max(frames[target[arc]], frames[source[arc]] + arc_frames[arc])
    return frames
