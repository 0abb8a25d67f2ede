"""Kernels that go from a sentence's bytes to its score in one call, since a call costs as much as several words.

Words are found by a 64-bit hash alone, as KenLM finds them. A vocabulary is slots x (hash, word id), with linear
probing; its size is a power of two, and an empty slot's id is UNKNOWN.
"""

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lm.arrays import Bytes, Doubles, Floats, Ints, Longs
from relisten.lm.intrinsics import prefetch
from relisten.lm.ngram.corpus import END, START, UNKNOWN
from relisten.lm.ngram.trie import LN_10
from relisten.lm.table.probing import EMPTY, score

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


def hash_vocabulary(words: tuple[str, ...]) -> Hashes:
    """Make the vocabulary for a model's words, of which the first is `<unk>`."""
    separator = bytes([SENTENCE_SEPARATOR])
    text = separator.join(word.encode(errors="surrogatepass") for word in words) + separator
    vocabulary = np.zeros((1 << (2 * len(words)).bit_length(), 2), np.uint64)
    _insert_words(text, vocabulary)
    return vocabulary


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


@kernel()
def find_words(text: bytes, vocabulary: Hashes) -> tuple[Ints, Hashes]:
    """Return the id and the hash of each word between ASCII white space. A separator gives END, and so does the end."""
    hashes = np.empty(len(text) + 1, np.uint64)
    count = 0
    digest = _HASH_START
    for position in range(len(text) + 1):
        byte = text[position] if position < len(text) else SENTENCE_SEPARATOR
        is_space = byte == _SPACE or _TAB <= byte <= _RETURN
        if not is_space and byte != SENTENCE_SEPARATOR:
            digest = _add_to_hash(digest, byte)
            continue
        if digest != _HASH_START:
            prefetch(vocabulary, 2 * np.int64(_home_slot(digest, vocabulary)))
            hashes[count] = digest
            count += 1
            digest = _HASH_START
        if byte == SENTENCE_SEPARATOR:
            hashes[count] = _SEPARATOR_HASH
            count += 1
    ids = np.empty(count, np.int32)
    for index in range(count):
        ids[index] = END if hashes[index] == _SEPARATOR_HASH else vocabulary[_find_slot(hashes[index], vocabulary), 1]
    return ids, hashes[:count]


@kernel()
def score_words(data: Bytes, plan: Longs, codes: Floats, ids: Ints, from_start: bool) -> tuple[Floats, Bytes, bool]:
    """Return each word's natural log probability and matched n-gram length, and False if the table is damaged."""
    logp = np.empty(len(ids), np.float32)
    lengths = np.empty(len(ids), np.uint8)
    states = np.empty((len(ids) + 1, len(plan) - 1), np.int32)
    for order in range(len(plan) - 1):
        states[0, order] = START if from_start and order == 0 else EMPTY
    return logp, lengths, score(data, plan, codes, states[:-1], ids, logp, lengths, states[1:])


@kernel()
def score_sentence(
    text: bytes, vocabulary: Hashes, data: Bytes, plan: Longs, codes: Floats, from_start: bool, to_end: bool
) -> float:
    """Return a sentence's log10 probability, or NaN if the table is damaged."""
    ids, _ = find_words(text, vocabulary)
    logp, _, is_whole = score_words(data, plan, codes, ids if to_end else ids[:-1], from_start)
    total = 0.0
    for word_logp in logp:
        total += word_logp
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
