"""Ratio fusion for half-spelled words.

A word gains ln(P_mixed / P_general), where P_mixed is the mean of its probabilities in the field and in general. A
half-spelled word gains the same ratio over all the words with its prefix. The vocabulary is sorted, so those words are
one range of it, and their probability is a difference of cumulative sums.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.first_pass.whisper.terms.vocabulary import Unigrams
from relisten.lm.arrays import Bytes, Doubles, Floats, Ints, Longs
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY

# Longer words are cut to this many bytes, less one for the zero that ends them.
_WORD_BYTES = 32
_HYPHEN = ord("-")
_APOSTROPHE = ord("'")
_A, _Z, _ZERO, _NINE = b"az09"
_FIRST_NON_ASCII = 128
# No token has these bytes in a row.
_TOKEN_SEPARATOR = b"\x01\x02"
_OOV_PROBABILITY = float(np.exp(GENERAL_OOV_LOG_PROBABILITY))


class Lookahead:
    """Gives each token its fusion gain, the change that it makes in the log ratio of the words spelled so far.

    A state is a row of three: the range of the vocabulary that the open word could become, and its length in bytes.
    """

    def __init__(self, field: Mapping[str, float], general: Mapping[str, float], token_bytes: Sequence[bytes]) -> None:
        """`field` and `general` have probabilities by spelling key."""
        self._has_field = bool(field)
        words = "\n".join(["", *field, *general]).encode().split(b"\n")[1:]
        keys = np.array(words, f"S{_WORD_BYTES - 1}").astype(f"S{_WORD_BYTES}")
        # Asking for the index brings a merge sort, which is quick here because a model's words are nearly in order.
        vocabulary, _, rows = np.unique(keys, return_index=True, return_inverse=True)
        general_values = general.probabilities if isinstance(general, Unigrams) else list(general.values())
        in_field = np.bincount(rows[: len(field)], list(field.values()), len(vocabulary))
        in_general = np.bincount(rows[len(field) :], general_values, len(vocabulary))
        probabilities = np.column_stack((in_field, np.maximum(in_general, _OOV_PROBABILITY)))
        self._words = vocabulary.view(np.uint8).reshape(-1, _WORD_BYTES)
        self._cumulative = np.vstack(([0.0, 0.0], probabilities.cumsum(axis=0)))
        self._spellings, self._spelling_starts = _lower_case_spellings(token_bytes if field else ())

    def start(self) -> Ints:
        """The state between two words."""
        return np.array([0, len(self._words), 0], np.int32)

    def advance(self, states: Ints, tokens: Ints) -> tuple[Floats, Ints]:
        """The gain of `tokens[i]` in `states[i]`, and the state that follows."""
        if not self._has_field:
            return np.zeros(len(tokens), np.float32), states
        return _advance(self._words, self._cumulative, self._spellings, self._spelling_starts, states, tokens)


def _lower_case_spellings(token_bytes: Sequence[bytes]) -> tuple[Bytes, Longs]:
    """All the tokens' bytes in lower case, and where each token starts. Part of a character stays as it is."""
    text = _TOKEN_SEPARATOR.join(token_bytes).decode(errors="surrogateescape")
    spellings = text.lower().encode(errors="surrogateescape").split(_TOKEN_SEPARATOR)
    lengths = np.fromiter(map(len, spellings), np.int64, len(spellings))
    return np.frombuffer(b"".join(spellings), np.uint8), np.concatenate(([0], lengths.cumsum()))


@kernel()
def _advance(
    words: Bytes, cumulative: Doubles, spellings: Bytes, spelling_starts: Longs, states: Ints, tokens: Ints
) -> tuple[Floats, Ints]:
    """`words` is vocabulary x bytes, sorted; `cumulative` is (vocabulary + 1) x (field, general)."""
    gains = np.empty(len(tokens), np.float32)
    after = np.empty_like(states)
    for row in range(len(tokens)):
        # Integers of one type, or numba would compile the other kernels for each mixture.
        low: Any = np.int64(states[row, 0])
        high: Any = np.int64(states[row, 1])
        length: Any = np.int64(states[row, 2])
        gain = -_log_ratio(cumulative, low, high, length)
        for position in range(spelling_starts[tokens[row]], spelling_starts[tokens[row] + 1]):
            byte: Any = np.int64(spellings[position])
            if byte == _HYPHEN:
                continue
            if _is_in_word(byte):
                low = _first_at_least(words, low, high, length, byte)
                high = _first_at_least(words, low, high, length, byte + 1)
                length = min(length + 1, _WORD_BYTES - 1)
            else:
                whole_word_end = _first_at_least(words, low, high, length, 1)
                gain += _log_ratio(cumulative, low, whole_word_end, length)
                low = 0
                high = len(words)
                length = 0
        gains[row] = gain + _log_ratio(cumulative, low, high, length)
        after[row, 0] = low
        after[row, 1] = high
        after[row, 2] = length
    return gains, after


@kernel(inline="always")
def _is_in_word(byte: int) -> bool:
    return _A <= byte <= _Z or _ZERO <= byte <= _NINE or byte == _APOSTROPHE or byte >= _FIRST_NON_ASCII


@kernel()
def _first_at_least(words: Bytes, low: int, high: int, column: int, byte: int) -> int:
    """The first of the words from `low` to `high` that has at least `byte` in `column`."""
    while low < high:
        middle = (low + high) // 2
        if words[middle, column] < byte:
            low = middle + 1
        else:
            high = middle
    return low


@kernel()
def _log_ratio(cumulative: Doubles, low: int, high: int, length: int) -> float:
    """That of the words from `low` to `high`, or zero if no word is open."""
    if not length:
        return 0.0
    field = cumulative[high, 0] - cumulative[low, 0]
    general = max(cumulative[high, 1] - cumulative[low, 1], _OOV_PROBABILITY)
    return float(np.log((1 + field / general) / 2))
