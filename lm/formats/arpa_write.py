"""Writes a back-off model as an ARPA file."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from relisten.lm.formats.printing import NO_NUMBERS, LineFormatter, write_lines
from relisten.lm.ngram.trie import LN_10, BackoffModel
from relisten.lm.workspace import blocks, map_tasks


def write_arpa(model: BackoffModel, path: Path) -> None:
    """Write an ARPA file. The n-grams are in the order of the unigrams, first word first, which IRSTLM needs."""
    write_lines(_format_model(model.trimmed()), path)


def _format_model(model: BackoffModel) -> Iterator[bytes | memoryview]:
    formatter = LineFormatter(model.words)
    sizes = model.sizes if model.order > 1 else (*model.sizes, 0)  # KenLM refuses unigrams alone

    def format_block(k: int, rows: slice) -> memoryview:
        logp = model.logp[k][rows].astype(np.float64) / LN_10
        backoff = model.backoff[k][rows].astype(np.float64) / LN_10 if k + 1 < len(sizes) else NO_NUMBERS
        return formatter.format(before=logp, ids=model.spell(k + 1, rows), after=backoff)

    yield b"\\data\\\n"
    for length, size in enumerate(sizes, 1):
        yield b"ngram %d=%d\n" % (length, size)
    for k, size in enumerate(sizes):
        yield b"\n\\%d-grams:\n" % (k + 1)
        yield from map_tasks(partial(format_block, k), blocks(size))
    yield b"\n\\end\\\n"
