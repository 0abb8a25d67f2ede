"""Write PocketSphinx's binary trie (`.lm.bin`), which it loads far faster than ARPA.

The trie is keyed by the last word, then the history from newest to oldest. Records are bit-packed, and scores are
16-bit indexes into tables of logs to base 1.0001.
"""

import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.common.atomic import atomic_file
from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.lm.ngram.trie import BackoffModel

MAGIC = b"Trie Language Model"
# PocketSphinx reads pointers of at most 25 bits.
MOST_NGRAMS = 2**25 - 2
MAX_ORDER = 5
SCORE_BITS = 16
LOG_BASE = float(np.log(1.0001))
UNIGRAM = np.dtype([("logp", "<f4"), ("backoff", "<f4"), ("next", "<u4")])


def write_sphinx_binary(model: BackoffModel, path: Path) -> None:
    sizes = [len(level) for level in model.levels]
    if model.order > MAX_ORDER or max(sizes) > MOST_NGRAMS:
        raise InputError(
            f"{path}: PocketSphinx holds at most order {MAX_ORDER} and {MOST_NGRAMS:,} n-grams of each order; "
            "write .rlm or .arpa instead"
        )
    rows, oldest, children = _reversed_trie(model)
    unigrams = np.zeros(sizes[0] + 1, UNIGRAM)
    unigrams["logp"][:-1] = model.logp[0] / LOG_BASE
    unigrams["backoff"][:-1] = model.backoff[0] / LOG_BASE
    unigrams["next"] = children[0] if children else 0
    tables = []
    records = []
    for k in range(1, model.order):
        table, logp = _quantise(model.logp[k][rows[k]])
        tables.append(table)
        fields = [(oldest[k], sizes[0].bit_length()), (logp, SCORE_BITS)]
        if k + 1 < model.order:
            table, backoff = _quantise(model.backoff[k][rows[k]])
            tables.append(table)
            fields = [fields[0], (backoff, SCORE_BITS), fields[1], (children[k], sizes[k + 1].bit_length())]
        records.append(_pack(fields, sizes[k] + 1, path))
    words = b"".join(word.encode() + b"\0" for word in model.words)
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        file.write(MAGIC + struct.pack(f"<B{model.order}I", model.order, *sizes))
        if tables:
            file.write(struct.pack("<i", 1))  # once the kind of quantisation, now ignored
        for part in (*tables, unigrams, *records):
            file.write(part.tobytes())
        file.write(struct.pack("<i", len(words)) + words)


def _reversed_trie(model: BackoffModel) -> tuple[list[NDArray[np.int32]], ...]:
    """Per level, in the file's order: the model's rows, their oldest words, and where their children start."""
    rank = first_word = model.levels[0].word
    rows = [rank]
    oldest = [first_word]
    children = []
    for level in model.levels[1:]:
        first_word = first_word[level.context]
        parent = rank[level.suffix]
        children.append(np.concatenate(([0], np.cumsum(np.bincount(parent, minlength=len(rank))))).astype(np.int32))
        rank = _distribute(parent, children[-1].copy())  # stable, and rows are already in order of first word
        rows.append(np.empty_like(rank))
        rows[-1][rank] = np.arange(len(rank), dtype=np.int32)
        oldest.append(first_word[rows[-1]])
    return rows, oldest, children


def _quantise(values: NDArray[np.float32]) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
    """An evenly spaced table and each value's index in it. The step is under 0.004 nats even if NEVER is a value."""
    low = float(values.min(initial=0))
    high = float(values.max(initial=0))
    step = (high - low) / (2**SCORE_BITS - 1) or 1.0
    indexes = np.rint((values - low) / step).astype(np.int32)
    table = np.zeros(2**SCORE_BITS, np.float32)  # unused entries stay zero, so that a small model compresses
    table[indexes] = (low + step * indexes) / LOG_BASE
    return table, indexes


def _pack(fields: list[tuple[NDArray[np.int32], int]], records: int, path: Path) -> NDArray[np.uint8]:
    record_bits = sum(bits for _, bits in fields)
    if records * record_bits >= 2**32 - 8:
        raise InputError(f"{path}: PocketSphinx cannot address this many n-grams; write .rlm or .arpa instead")
    packed = np.zeros((records * record_bits + 7) // 8 + 8, np.uint8)
    offset = 0
    for values, bits in fields:
        _write_field(packed, values, offset, record_bits)
        offset += bits
    return packed


@kernel()
def _distribute(bucket: NDArray[np.int32], cursor: NDArray[np.int32]) -> NDArray[np.int32]:
    place = np.empty(len(bucket), np.int32)
    for row in range(len(bucket)):
        place[row] = cursor[bucket[row]]
        cursor[bucket[row]] += 1
    return place


@kernel()
def _write_field(packed: NDArray[np.uint8], values: NDArray[np.int32], offset: int, record_bits: int) -> None:
    for record in range(len(values)):
        bit = record * record_bits + offset
        shifted = np.int64(values[record]) << (bit & 7)
        for byte in range(4):
            packed[(bit >> 3) + byte] |= (shifted >> (8 * byte)) & 0xFF
