"""Writes PocketSphinx's binary trie (`.lm.bin`), which it loads far faster than ARPA.

The trie is keyed by the last word, then the history from newest to oldest. Scores are logs to base 1.0001. After the
magic bytes, the file has:

1. The order, and the number of n-grams of each length.
2. For each order above the unigrams, a codebook of log probabilities and, below the highest, one of back-off weights.
3. The unigrams, as UNIGRAM records.
4. Each higher order as bit-packed records: the oldest word, the 16-bit codes of the back-off weight and the log
   probability, and a pointer to the first child. The highest order has only the word and the probability.
5. The words, each ended by a zero byte.

Every order has one closing record, which marks the end of the last record's children.
"""

import struct
from pathlib import Path

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.lm.arrays import Bytes, Floats, Ints
from relisten.lm.ngram.trie import BackoffModel

MAGIC = b"Trie Language Model"
# PocketSphinx reads pointers of at most 25 bits.
MAX_NGRAMS = 2**25 - 2
MAX_ORDER = 5
SCORE_BITS = 16
LN_BASE = float(np.log(1.0001))
UNIGRAM = np.dtype([("logp", "<f4"), ("backoff", "<f4"), ("next", "<u4")])
# PocketSphinx addresses the bits of one order with a uint32.
_BITS_LIMIT = 2**32 - 8
_PADDING_BYTES = 8


def write_sphinx_binary(model: BackoffModel, path: Path) -> None:
    """Write a model as a PocketSphinx binary, or refuse one that is too large for that format."""
    sizes = model.sizes
    if model.order > MAX_ORDER or max(sizes) > MAX_NGRAMS:
        raise InputError(
            f"{path}: PocketSphinx holds at most order {MAX_ORDER} and {MAX_NGRAMS:,} n-grams of each order; "
            "write .rlm or .arpa instead"
        )
    rows, oldest_words, first_children = _reverse_trie(model)
    unigrams = np.zeros(sizes[0] + 1, UNIGRAM)
    unigrams["logp"][:-1] = model.logp[0] / LN_BASE
    unigrams["backoff"][:-1] = model.backoff[0] / LN_BASE
    unigrams["next"] = first_children[0] if first_children else 0
    codebooks = []
    records = []
    for k in range(1, model.order):
        word_field = (oldest_words[k], sizes[0].bit_length())
        codebook, logp_codes = _quantise(model.logp[k][rows[k]])
        codebooks.append(codebook)
        if k + 1 < model.order:
            codebook, backoff_codes = _quantise(model.backoff[k][rows[k]])
            codebooks.append(codebook)
            pointer_field = (first_children[k], sizes[k + 1].bit_length())
            fields = [word_field, (backoff_codes, SCORE_BITS), (logp_codes, SCORE_BITS), pointer_field]
        else:
            fields = [word_field, (logp_codes, SCORE_BITS)]
        records.append(_pack_records(fields, count=sizes[k] + 1, path=path))
    words = b"".join(word.encode() + b"\0" for word in model.words)
    with atomic_file(path) as scratch, scratch.open("wb") as file:
        file.write(MAGIC + struct.pack(f"<B{model.order}I", model.order, *sizes))
        if codebooks:
            file.write(struct.pack("<i", 1))  # the kind of quantisation, which PocketSphinx ignores
        for array in (*codebooks, unigrams, *records):
            file.write(array.tobytes())
        file.write(struct.pack("<i", len(words)) + words)


def packed_bytes(records: int, record_bits: int) -> int:
    """Return the size in the file of so many bit-packed records."""
    return (records * record_bits + 7) // 8 + _PADDING_BYTES


def _reverse_trie(model: BackoffModel) -> tuple[list[Ints], list[Ints], list[Ints]]:
    """Put each level in the file's order, in which an n-gram's parent is its suffix.

    Returns, for each level and record: the model's row, its oldest word, and where its children start.
    """
    first_word = model.levels[0].word
    record_of_row = model.levels[0].word
    rows = [record_of_row]
    oldest_words = [first_word]
    first_children = []
    for level in model.levels[1:]:
        first_word = first_word[level.context]
        parent = record_of_row[level.suffix]
        children = np.bincount(parent, minlength=len(record_of_row))
        first_child = np.concatenate(([0], np.cumsum(children))).astype(np.int32)
        record_of_row = _counting_sort(parent, first_child.copy())  # stable, and rows are in order of first word
        row_of_record = np.empty_like(record_of_row)
        row_of_record[record_of_row] = np.arange(len(record_of_row), dtype=np.int32)
        rows.append(row_of_record)
        oldest_words.append(first_word[row_of_record])
        first_children.append(first_child)
    return rows, oldest_words, first_children


def _quantise(scores: Floats) -> tuple[Floats, Ints]:
    """Return an evenly spaced codebook in Sphinx's log base, and the code of each natural-log score.

    The step is under 0.004 nats even if NEVER is among the scores.
    """
    low = float(scores.min(initial=0))
    high = float(scores.max(initial=0))
    step = (high - low) / (2**SCORE_BITS - 1) or 1.0
    codes = np.rint((scores - low) / step).astype(np.int32)
    codebook = np.zeros(2**SCORE_BITS, np.float32)  # unused entries stay zero, so that a small model compresses
    codebook[codes] = (low + step * codes) / LN_BASE
    return codebook, codes


def _pack_records(fields: list[tuple[Ints, int]], count: int, path: Path) -> Bytes:
    """Pack `count` records. Each field is given by its values and its width in bits."""
    record_bits = sum(bits for _, bits in fields)
    if count * record_bits >= _BITS_LIMIT:
        raise InputError(f"{path}: PocketSphinx cannot address this many n-grams; write .rlm or .arpa instead")
    packed = np.zeros(packed_bytes(count, record_bits), np.uint8)
    first_bit = 0
    for values, bits in fields:
        _write_field(packed, values, first_bit, record_bits)
        first_bit += bits
    return packed


@kernel()
def _counting_sort(keys: Ints, cursors: Ints) -> Ints:
    """Return each key's position in a stable sort. `cursors` has the first position of each key, and is changed."""
    positions = np.empty(len(keys), np.int32)
    for row in range(len(keys)):
        positions[row] = cursors[keys[row]]
        cursors[keys[row]] += 1
    return positions


@kernel()
def _write_field(packed: Bytes, values: Ints, first_bit: int, record_bits: int) -> None:
    """Write one field, of at most 25 bits, into every record. Its bits must still be zero."""
    for record in range(len(values)):
        bit = record * record_bits + first_bit
        shifted = np.int64(values[record]) << (bit & 7)
        for byte in range(4):
            packed[(bit >> 3) + byte] |= (shifted >> (8 * byte)) & 0xFF
