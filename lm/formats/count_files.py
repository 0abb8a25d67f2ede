"""Count files as SRILM has them: on each line the words of an n-gram, then its count, which may be a fraction."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError, reading
from relisten.common.progress import log
from relisten.common.streams import open_file
from relisten.common.text import read_texts
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.formats.printing import NO_NUMBERS, Printer, write_lines
from relisten.lm.ngram.assemble import arrange
from relisten.lm.ngram.corpus import END, RESERVED, START, ids_in, numbered
from relisten.lm.ngram.fields import Fields, WordIndex
from relisten.lm.ngram.trie import MAX_ORDER, Counts
from relisten.lm.workspace import blocks, results

_MOST = 1e15
_ENOUGH = 0.95
_COUNT_LINE = re.compile(rb"\s*(\S[^\n]*[ \t][\d.]+\r?\n){3}|\s*$")


def check_count_file(path: Path) -> None:
    """Any name will do for a count file, so make sure that writing it destroys no text."""
    if str(path) == "-" or path.suffix.lower() in (".bz2", ".xz", ".zst", ".zip"):
        raise InputError(f"{path}: counts go to a plain file, or to one that ends in .gz; choose another name")
    with reading(path):
        if path.is_file():
            with open_file(path) as file:
                if not _COUNT_LINE.match(file.read(10_000)):
                    raise InputError(f"{path}: exists and is no count file; remove it, or choose another name")


def write_counts(counts: Counts, path: Path) -> None:
    write_lines(_blocks(counts), path)


def read_counts(path: Path, encoding: str | None = None) -> Counts:
    """The lines may come in any order, and repeated n-grams add up.

    An n-gram that is not listed, but is part of longer ones, gets the least count that they imply.
    """
    index = WordIndex(word.encode() for word in RESERVED)
    ids = [[np.empty((0, length), np.int32)] for length in range(1, MAX_ORDER + 1)]
    values: list[list[Doubles]] = [[np.empty(0)] for _ in ids]
    lines: dict[str, int] = {}
    for name, text in read_texts([path], encoding):
        if "\\data\\\nngram " in text[:10_000]:
            raise InputError(f"{name}: is an ARPA model, which has no counts; combine models with `relisten lm mix`")
        for k, part, numbers in _parse(Fields(text.encode()), index, name, lines.get(name, 0)):
            ids[k].append(part)
            values[k].append(numbers)
        lines[name] = lines.get(name, 0) + text.count("\n")
    order = max((k + 1 for k, parts in enumerate(ids) if sum(map(len, parts))), default=0)
    if not order:
        raise InputError(f"{path}: holds no counts; make a count file with `relisten lm count`")
    found = [word.decode() for word in index.words]
    words = numbered(found)
    renumbered = ids_in(words, found)
    levels, places = arrange(len(words), [renumbered[np.concatenate(parts)] for parts in ids[:order]])
    counts: list[Doubles] = []
    lacking = []
    for k in reversed(range(order)):
        sums = np.bincount(places[k], np.concatenate(values[k]), len(levels[k])).astype(np.float64)
        if counts and not sums.all():
            implied = (
                np.bincount(rows, counts[0], len(sums)) for rows in (levels[k + 1].context, levels[k + 1].suffix)
            )
            sums = np.where(sums > 0, sums, np.maximum(*implied))
        if counts and counts[0].sum() < _ENOUGH * (expected := sums[levels[k].word != END].sum()):
            lacking.append(f"{1 - counts[0].sum() / expected:.0%} of the {k + 2}-grams")
        counts.insert(0, sums)
    if lacking:
        log.warning(
            "%s: lacks %s that its shorter ones imply; it is cut short, or its rare ones were removed",
            path,
            lacking[-1],
        )
    return Counts(words, levels, counts)


def _parse(fields: Fields, index: WordIndex, name: str, lines_before: int) -> Iterator[tuple[int, Ints, Doubles]]:
    """For each level: the word ids and counts."""
    lines = np.flatnonzero(fields.widths)
    firsts = fields.firsts[lines]
    lengths = fields.widths[lines] - 1
    values = fields.numbers(firsts + lengths)
    if (bad := (lengths < 1) | (lengths > MAX_ORDER) | ~((values >= 0) & (values < _MOST))).any():
        raise InputError(
            f"{name}: line {lines_before + lines[bad.argmax()] + 1}: expected 1 to {MAX_ORDER} words and a count that "
            "is not negative; give a count file, as `relisten lm count` makes"
        )
    for length in np.unique(lengths).tolist():
        chosen = (lengths == length) & (values > 0)
        ids = index.find_or_add(fields, (firsts[chosen, None] + np.arange(length)).ravel()).reshape(-1, length)
        # Some toolkits pad with several <s>, or count across sentences. No history here can hold those n-grams.
        within = ~((ids[:, 1:] == START) | (ids[:, :-1] == END)).any(axis=1)
        yield length - 1, ids[within], values[chosen][within]


def _blocks(counts: Counts) -> Iterator[memoryview]:
    printer = Printer(counts.words)

    def lines(k: int, rows: slice) -> memoryview:
        values = counts.counts[k][rows].astype(np.float64)
        return printer.lines(NO_NUMBERS, counts.spell(k + 1, rows)[values > 0], values[values > 0], fine=True)

    for k, size in enumerate(counts.sizes):
        yield from results(partial(lines, k), blocks(size))
