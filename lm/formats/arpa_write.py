"""Write a back-off model as an ARPA file."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from relisten.lm.formats.printing import NO_NUMBERS, Printer, write_lines
from relisten.lm.ngram.trie import LN_10, BackoffModel
from relisten.lm.workspace import blocks, results


def write_arpa(model: BackoffModel, path: Path) -> None:
    """The n-grams are in the order of the unigrams, first word first, which IRSTLM needs."""
    write_lines(_blocks(model.trimmed()), path)


def _blocks(model: BackoffModel) -> Iterator[bytes | memoryview]:
    printer = Printer(model.words)
    sizes = model.sizes if model.order > 1 else (*model.sizes, 0)  # KenLM refuses unigrams alone

    def lines(k: int, rows: slice) -> memoryview:
        backoff = model.backoff[k][rows].astype(np.float64) / LN_10 if k + 1 < len(sizes) else NO_NUMBERS
        return printer.lines(model.logp[k][rows].astype(np.float64) / LN_10, model.spell(k + 1, rows), backoff)

    yield b"\\data\\\n"
    for length, size in enumerate(sizes, 1):
        yield b"ngram %d=%d\n" % (length, size)
    for k, size in enumerate(sizes):
        yield b"\n\\%d-grams:\n" % (k + 1)
        yield from results(partial(lines, k), blocks(size))
    yield b"\n\\end\\\n"
