"""Reads and writes count files in SRILM's format: on each line an n-gram, then its count, which may be a fraction."""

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
from relisten.lm.formats.printing import NO_NUMBERS, LineFormatter, write_lines
from relisten.lm.ngram.assemble import build_levels
from relisten.lm.ngram.corpus import END, RESERVED, START, ids_in, ordered_vocabulary
from relisten.lm.ngram.fields import Fields
from relisten.lm.ngram.trie import MAX_ORDER, Counts, Level
from relisten.lm.ngram.word_index import WordIndex
from relisten.lm.workspace import blocks, map_tasks

_MAX_COUNT = 1e15
# An order that has less than this fraction of the count that the order below implies gets a warning.
_MIN_COVERAGE = 0.95
# So much of a file's start shows what kind of file it is.
_SAMPLE_LENGTH = 10_000
_COUNT_LINES_OR_NOTHING = re.compile(rb"\s*(\S[^\n]*[ \t][\d.]+\r?\n){3}|\s*$")


def check_count_file(path: Path) -> None:
    """Check that counts can be written to `path`. Any name will do for them, so make sure that no text is destroyed."""
    if str(path) == "-" or path.suffix.lower() in (".bz2", ".xz", ".zst", ".zip"):
        raise InputError(f"{path}: counts go to a plain file, or to one that ends in .gz; choose another name")
    with reading(path):
        if path.is_file():
            with open_file(path) as file:
                if not _COUNT_LINES_OR_NOTHING.match(file.read(_SAMPLE_LENGTH)):
                    raise InputError(f"{path}: exists and is no count file; remove it, or choose another name")


def write_counts(counts: Counts, path: Path) -> None:
    """Write the n-grams whose counts are above zero, shortest first."""
    write_lines(_format_counts(counts), path)


def read_counts(path: Path, encoding: str | None = None) -> Counts:
    """Read a count file. The lines may come in any order, and repeated n-grams add up.

    An n-gram that is not listed, but is part of longer ones, gets the least count that they imply.
    """
    index = WordIndex(word.encode() for word in RESERVED)
    # For each level, the parts that have been read so far.
    ids = [[np.empty((0, length), np.int32)] for length in range(1, MAX_ORDER + 1)]
    values: list[list[Doubles]] = [[np.empty(0)] for _ in ids]
    lines_read: dict[str, int] = {}
    for name, text in read_texts([path], encoding):
        if "\\data\\\nngram " in text[:_SAMPLE_LENGTH]:
            raise InputError(f"{name}: is an ARPA model, which has no counts; combine models with `relisten lm mix`")
        lines_before = lines_read.get(name, 0)
        for k, new_ids, new_values in _parse_lines(Fields(text.encode()), index, name, lines_before):
            ids[k].append(new_ids)
            values[k].append(new_values)
        lines_read[name] = lines_before + text.count("\n")
    order = max((k + 1 for k, parts in enumerate(ids) if sum(map(len, parts))), default=0)
    if not order:
        raise InputError(f"{path}: holds no counts; make a count file with `relisten lm count`")
    words_as_found = [word.decode() for word in index.words]
    words = ordered_vocabulary(words_as_found)
    final_ids = ids_in(words, words_as_found)
    levels, rows_by_level = build_levels(len(words), [final_ids[np.concatenate(parts)] for parts in ids[:order]])
    counts = Counts(words, levels, _sum_counts(levels, rows_by_level, values))
    _warn_if_incomplete(counts, path)
    return counts


def _sum_counts(levels: list[Level], rows_by_level: list[Ints], values: list[list[Doubles]]) -> list[Doubles]:
    """Add up the listed counts of each n-gram. One that has none gets what the level above implies."""
    counts: list[Doubles] = []
    for k in reversed(range(len(levels))):
        sums = np.bincount(rows_by_level[k], np.concatenate(values[k]), len(levels[k])).astype(np.float64)
        if counts and not sums.all():
            as_context = np.bincount(levels[k + 1].context, counts[0], len(sums))
            as_suffix = np.bincount(levels[k + 1].suffix, counts[0], len(sums))
            sums = np.where(sums > 0, sums, np.maximum(as_context, as_suffix))
        counts.insert(0, sums)
    return counts


def _warn_if_incomplete(counts: Counts, path: Path) -> None:
    """Warn of the lowest order that has much less than it should: every n-gram goes on, unless it ends a sentence."""
    for k in range(1, counts.order):
        expected = counts.counts[k - 1][counts.levels[k - 1].word != END].sum()
        found = counts.counts[k].sum()
        if found < _MIN_COVERAGE * expected:
            log.warning(
                "%s: lacks %s that its shorter ones imply; it is cut short, or its rare ones were removed",
                path,
                f"{1 - found / expected:.0%} of the {k + 1}-grams",
            )
            return


def _parse_lines(fields: Fields, index: WordIndex, name: str, lines_before: int) -> Iterator[tuple[int, Ints, Doubles]]:
    """Yield, for each length of n-gram in these lines, its level, the word ids and the counts."""
    lines = np.flatnonzero(fields.fields_per_line)
    first_fields = fields.first_fields[lines]
    lengths = fields.fields_per_line[lines] - 1
    values = fields.numbers(first_fields + lengths)
    valid = (lengths >= 1) & (lengths <= MAX_ORDER) & (values >= 0) & (values < _MAX_COUNT)
    if not valid.all():
        raise InputError(
            f"{name}: line {lines_before + lines[valid.argmin()] + 1}: expected 1 to {MAX_ORDER} words and a count "
            "that is not negative; give a count file, as `relisten lm count` makes"
        )
    for length in np.unique(lengths).tolist():
        chosen = (lengths == length) & (values > 0)
        word_fields = first_fields[chosen, None] + np.arange(length)
        ids = index.find_or_add(fields, word_fields.ravel()).reshape(-1, length)
        # Some toolkits pad with several <s>, or count across sentences. No history here can hold those n-grams.
        within_sentence = ~((ids[:, 1:] == START) | (ids[:, :-1] == END)).any(axis=1)
        yield length - 1, ids[within_sentence], values[chosen][within_sentence]


def _format_counts(counts: Counts) -> Iterator[memoryview]:
    formatter = LineFormatter(counts.words)

    def format_block(k: int, rows: slice) -> memoryview:
        values = counts.counts[k][rows].astype(np.float64)
        seen = values > 0
        ids = counts.spell(k + 1, rows)[seen]
        return formatter.format(before=NO_NUMBERS, ids=ids, after=values[seen], twelve_decimals=True)

    for k, size in enumerate(counts.sizes):
        yield from map_tasks(partial(format_block, k), blocks(size))
