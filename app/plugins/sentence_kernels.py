"""Kernels that go from a sentence's bytes to its score in one call, since a call costs as much as several words.

Words are found by a 64-bit hash alone, as KenLM finds them. A vocabulary is slots x (hash, word id), with linear
probing; its size is a power of two, and an empty slot's id is UNKNOWN.
"""

from typing import Any

import numpy as np
from numba.np.numpy_support import carray
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Doubles, Floats, Ints, Longs
from relisten.lm.intrinsics import prefetch
from relisten.lm.ngram.corpus import END, START, UNKNOWN
from relisten.lm.ngram.trie import LN_10, MAX_ORDER
from relisten.lm.table.probing import EMPTY, score
from relisten.plugins.raw_memory import STACK_BUFFER_BYTES, pointer_to, stack_buffer

Hashes = NDArray[np.uint64]

# Ends each sentence of a batch. It occurs in no UTF-8 text.
SENTENCE_SEPARATOR = 0xFF
# Those of FNV-1a.
_HASH_START = np.uint64(0xCBF29CE484222325)
_HASH_MULTIPLIER = np.uint64(0x100000001B3)
_SPACE = ord(" ")
_TAB = ord("\t")
_RETURN = ord("\r")
_SEPARATOR_HASH = np.uint64(0)
# The arrays for a sentence with fewer words than this fit into stack buffers. Its states take the most room.
_STACK_WORDS = STACK_BUFFER_BYTES // (4 * (MAX_ORDER - 1))
_DESCRIPTION_FIELDS = 9


def hash_vocabulary(words: tuple[str, ...]) -> Hashes:
    """Make the vocabulary for a model's words, of which the first is `<unk>`."""
    separator = bytes([SENTENCE_SEPARATOR])
    text = separator.join(word.encode(errors="surrogatepass") for word in words) + separator
    vocabulary = np.zeros((1 << (2 * len(words)).bit_length(), 2), np.uint64)
    _insert_words(text, vocabulary)
    return vocabulary


def describe_arrays(vocabulary: Hashes, data: Bytes, plan: Longs, codes: Floats) -> Longs:
    """Return the addresses and sizes of a vocabulary and a table's arrays, as `score_sentence` reads them."""
    addresses = [array.ctypes.data for array in (vocabulary, data, plan, codes)]
    return np.array([*addresses, len(vocabulary), len(data), *plan.shape, codes.shape[2]], np.int64)


@kernel(inline="always")
def _add_to_hash(digest: np.uint64, byte: int) -> np.uint64:
    return (digest ^ np.uint64(byte)) * _HASH_MULTIPLIER


@kernel(inline="always")
def _home_slot(digest: np.uint64, vocabulary: Hashes) -> np.uint64:
    return (digest ^ (digest >> np.uint64(32))) & np.uint64(len(vocabulary) - 1)


@kernel(inline="always")
def _find_slot(digest: np.uint64, vocabulary: Hashes) -> np.uint64:
    """The slot that has this hash, or else the empty one where it would go."""
    slot = _home_slot(digest, vocabulary)
    while vocabulary[slot, 0] != digest and vocabulary[slot, 1] != UNKNOWN:
        slot = (slot + np.uint64(1)) & np.uint64(len(vocabulary) - 1)
    return slot


@kernel()
def _insert_words(text: bytes, vocabulary: Hashes) -> None:
    word = 0
    digest = _HASH_START
    for byte in text:
        if byte != SENTENCE_SEPARATOR:
            digest = _add_to_hash(digest, byte)
            continue
        slot = _find_slot(digest, vocabulary)
        vocabulary[slot, 0] = digest
        vocabulary[slot, 1] = word
        word += 1
        digest = _HASH_START


@kernel(inline="always")
def _find_words_into(text: bytes, vocabulary: Hashes, hashes: Hashes, ids: Ints) -> int:
    """Write what `find_words` returns, and return how many entries that is; or 0 if they may not fit."""
    count = 0
    digest = _HASH_START
    for position in range(len(text) + 1):
        byte = text[position] if position < len(text) else SENTENCE_SEPARATOR
        is_space = byte == _SPACE or _TAB <= byte <= _RETURN
        if not is_space and byte != SENTENCE_SEPARATOR:
            digest = _add_to_hash(digest, byte)
            continue
        if count + 2 > len(ids):
            return 0
        if digest != _HASH_START:
            prefetch(vocabulary, 2 * int(np.int64(_home_slot(digest, vocabulary))))
            hashes[count] = digest
            count += 1
            digest = _HASH_START
        if byte == SENTENCE_SEPARATOR:
            hashes[count] = _SEPARATOR_HASH
            count += 1
    for index in range(count):
        ids[index] = END if hashes[index] == _SEPARATOR_HASH else vocabulary[_find_slot(hashes[index], vocabulary), 1]
    return count


@kernel()
def find_words(text: bytes, vocabulary: Hashes) -> tuple[Ints, Hashes]:
    """Return the id and the hash of each word between ASCII white space. A separator gives END, and so does the end."""
    hashes = np.empty(len(text) + 2, np.uint64)
    ids = np.empty(len(text) + 2, np.int32)
    count = _find_words_into(text, vocabulary, hashes, ids)
    return ids[:count], hashes[:count]


@kernel(inline="always")
def _set_first_state(states: Ints, from_start: bool) -> None:
    for order in range(states.shape[1]):
        states[0, order] = START if from_start and order == 0 else EMPTY


@kernel()
def score_words(data: Bytes, plan: Longs, codes: Floats, ids: Ints, from_start: bool) -> tuple[Floats, Bytes, bool]:
    """Return each word's natural log probability and matched n-gram length, and False if the table is damaged."""
    logp = np.empty(len(ids), np.float32)
    lengths = np.empty(len(ids), np.uint8)
    states = np.empty((len(ids) + 1, len(plan) - 1), np.int32)
    _set_first_state(states, from_start)
    return logp, lengths, score(data, plan, codes, states[:-1], ids, logp, lengths, states[1:])


@kernel()
def score_sentence(text: bytes, description: int, from_start: bool, to_end: bool) -> float:
    """Return a sentence's log10 probability, or NaN if the table is damaged.

    `description` is the address of what `describe_arrays` gave. Passing the arrays themselves, and allocating others,
    would take longer than scoring a sentence does.
    """
    fields: Any = carray(pointer_to(description), _DESCRIPTION_FIELDS, np.int64)
    vocabulary_at, data_at, plan_at, codes_at, slots, data_bytes, order, plan_columns, code_count = fields
    vocabulary = carray(pointer_to(vocabulary_at), (slots, 2), np.uint64)
    data = carray(pointer_to(data_at), data_bytes, np.uint8)
    plan = carray(pointer_to(plan_at), (order, plan_columns), np.int64)
    codes = carray(pointer_to(codes_at), (order, 2, code_count), np.float32)
    ids = carray(stack_buffer(), _STACK_WORDS - 1, np.int32)
    count = _find_words_into(text, vocabulary, carray(stack_buffer(), _STACK_WORDS, np.uint64), ids)
    if count:
        count = count if to_end else count - 1
        logp = carray(stack_buffer(), count, np.float32)
        lengths = carray(stack_buffer(), count, np.uint8)
        states = carray(stack_buffer(), (count + 1, order - 1), np.int32)
        _set_first_state(states, from_start)
        is_whole = score(data, plan, codes, states[:-1], ids[:count], logp, lengths, states[1:])
    else:
        ids, _ = find_words(text, vocabulary)
        logp, _, is_whole = score_words(data, plan, codes, ids if to_end else ids[:-1], from_start)
    total = 0.0
    for word_logp in logp:
        total += float(word_logp)
    return total / LN_10 if is_whole else np.nan


@kernel()
def score_batch(text: bytes, vocabulary: Hashes, data: Bytes, plan: Longs, codes: Floats, totals: Doubles) -> bool:
    """Add each sentence's log10 probability to `totals`. Returns False if the table is damaged."""
    ids, hashes = find_words(text, vocabulary)
    logp, _, is_whole = score_words(data, plan, codes, ids, True)
    sentence = 0
    for index in range(len(ids)):
        totals[sentence] += logp[index] / LN_10
        if hashes[index] == _SEPARATOR_HASH:
            sentence += 1
    return is_whole
