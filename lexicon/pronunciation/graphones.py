"""Aligning a dictionary's letters with its phones, to make the training data of a joint-sequence G2P model.

A graphone is one letter with the phones that it gives: none, one or two.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lexicon.pronunciation.dictionary import Dictionary

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Doubles = NDArray[np.float64]

_MAX_PHONES_PER_LETTER = 2
_NO_PHONE = 0
_EM_ITERATIONS = 5
# Where EM starts, for a letter with no, one and two phones. From an even start it would pair letters with their
# neighbours' phones.
_START_WEIGHT_SILENT = 0.2
_START_WEIGHT_ONE_PHONE = 1.0
_START_WEIGHT_TWO_PHONES = 0.02
_COUNT_FLOOR = 1e-9
_PROBABILITY_FLOOR = 1e-300
# A path must be better by this factor to win, so that ties, as between doubled letters, always fall the same way.
_TIE_FACTOR = 1.000001


@dataclass(frozen=True)
class Graphones:
    """A dictionary's entries as sequences of graphones.

    Attributes:
        kinds: Each distinct graphone, as a letter and its phones between spaces.
        sequence: For each letter of each entry in turn, its graphone's index in `kinds`.
        lengths: The number of letters in each entry.
    """

    kinds: list[tuple[str, str]]
    sequence: Ints
    lengths: Ints


def align_graphones(dictionary: Dictionary) -> Graphones:
    """Align every entry's letters with its phones, by expectation-maximisation (EM).

    Entries with over two phones a letter, such as abbreviations, are left out.
    """
    entries = [(word, variant.split()) for word, variants in dictionary.items() for variant in variants]
    entries = [(word, phones) for word, phones in entries if len(phones) <= _MAX_PHONES_PER_LETTER * len(word)]
    lengths = np.array([(len(word), len(phones)) for word, phones in entries], np.int32)

    code_points = np.frombuffer("".join(word for word, _ in entries).encode("utf-32-le"), np.int32)
    alphabet, letter_ids = np.unique(code_points, return_inverse=True)
    all_phones = [phone for _, phones in entries for phone in phones]
    phone_names = ["", *sorted(set(all_phones))]  # The first is _NO_PHONE.
    id_by_phone = {phone: index for index, phone in enumerate(phone_names)}
    phone_ids = np.array([id_by_phone[phone] for phone in all_phones], np.int32)

    weights = _start_weights(len(alphabet), len(phone_names))
    best_cells = np.empty(len(letter_ids), np.int32)
    for _ in range(_EM_ITERATIONS):
        counts = _expected_counts(letter_ids, phone_ids, lengths, weights, best_cells) + _COUNT_FLOOR
        weights = counts / counts.sum(axis=(1, 2), keepdims=True)

    used_cells, sequence = np.unique(best_cells, return_inverse=True)
    kinds = [
        (chr(alphabet[letter]), f"{phone_names[previous]} {phone_names[last]}".strip())
        for letter, last, previous in zip(*np.unravel_index(used_cells, weights.shape), strict=True)
    ]
    return Graphones(kinds=kinds, sequence=sequence.astype(np.int32), lengths=lengths[:, 0])


def _start_weights(letter_count: int, phone_count: int) -> Doubles:
    """Return a weight for each graphone, indexed by its letter, its last phone, and the phone before that."""
    weights = np.full((letter_count, phone_count, phone_count), _START_WEIGHT_TWO_PHONES)
    weights[:, :, _NO_PHONE] = _START_WEIGHT_ONE_PHONE
    weights[:, _NO_PHONE, _NO_PHONE] = _START_WEIGHT_SILENT
    return weights


@kernel()
def _expected_counts(letters: Longs, phones: Ints, lengths: Ints, weights: Doubles, best_cells: Ints) -> Doubles:
    """Run EM's expectation step by forward-backward, and return the expected count of each cell of `weights`.

    letters, phones: the ids of all entries, end to end.
    lengths: (entries, 2), each entry's number of letters and of phones.
    weights: (letters, phones, phones), as `_start_weights` lays them out.
    best_cells: like `letters`. It is filled with each letter's flat index into `weights` on a likely alignment.
    """
    counts = np.zeros_like(weights)
    forward = np.empty((lengths[:, 0].max() + 1, lengths[:, 1].max() + 1))
    backward = np.empty_like(forward)
    letter_start = 0
    phone_start = 0
    for entry in range(len(lengths)):
        letter_end = letter_start + lengths[entry, 0]
        phone_end = phone_start + lengths[entry, 1]
        entry_letters = letters[letter_start:letter_end]
        entry_phones = phones[phone_start:phone_end]
        entry_cells = best_cells[letter_start:letter_end]
        _forward_pass(entry_letters, entry_phones, weights, forward)
        _backward_pass(entry_letters, entry_phones, weights, forward, backward, counts, entry_cells)
        letter_start = letter_end
        phone_start = phone_end
    return counts


@kernel(inline="always")
def _forward_pass(letters: Longs, phones: Ints, weights: Doubles, forward: Doubles) -> None:
    """Set `forward[i, j]` to the total weight of aligning an entry's first i letters with its first j phones."""
    forward[: len(letters) + 1, : len(phones) + 1] = 0.0
    forward[0, 0] = 1.0
    for i in range(len(letters)):
        fewest, most = _phones_reached(i, len(letters), len(phones))
        for j in range(fewest, most + 1):
            for taken in range(min(j, _MAX_PHONES_PER_LETTER) + 1):
                last, previous = _graphone_phones(phones, j, taken)
                forward[i + 1, j] += forward[i, j - taken] * weights[letters[i], last, previous]


@kernel(inline="always")
def _backward_pass(
    letters: Longs,
    phones: Ints,
    weights: Doubles,
    forward: Doubles,
    backward: Doubles,
    counts: Doubles,
    best_cells: Ints,
) -> None:
    """Add one entry's graphone posteriors to `counts`, and trace a likely alignment back into `best_cells`.

    `backward` is scratch space, scaled by the entry's total weight so that its products with `forward` are posteriors.
    """
    phone_count = weights.shape[1]
    backward[: len(letters) + 1, : len(phones) + 1] = 0.0
    backward[len(letters), len(phones)] = 1 / max(forward[len(letters), len(phones)], _PROBABILITY_FLOOR)
    traced_phones = len(phones)  # How many phones the traced alignment gives to letters 0 to i.
    for i in range(len(letters) - 1, -1, -1):
        letter = letters[i]
        best_score = -1.0
        best_taken = 0
        fewest, most = _phones_reached(i, len(letters), len(phones))
        for j in range(fewest, most + 1):
            for taken in range(min(j, _MAX_PHONES_PER_LETTER) + 1):
                last, previous = _graphone_phones(phones, j, taken)
                weight = weights[letter, last, previous]
                score = forward[i, j - taken] * weight
                backward[i, j - taken] += weight * backward[i + 1, j]
                counts[letter, last, previous] += score * backward[i + 1, j]
                if j == traced_phones and score > best_score * _TIE_FACTOR:
                    best_score = score
                    best_taken = taken
                    best_cells[i] = (letter * phone_count + last) * phone_count + previous
        traced_phones -= best_taken


@kernel(inline="always")
def _phones_reached(letter_index: int, letter_count: int, phone_count: int) -> tuple[int, int]:
    """Return the fewest and the most phones that a whole alignment can have used up to and with this letter."""
    letters_left = letter_count - letter_index - 1
    fewest = max(phone_count - _MAX_PHONES_PER_LETTER * letters_left, 0)
    most = min(_MAX_PHONES_PER_LETTER * (letter_index + 1), phone_count)
    return fewest, most


@kernel(inline="always")
def _graphone_phones(phones: Ints, end: int, taken: int) -> tuple[int, int]:
    """Return the last phone and the one before it, of a graphone that takes the `taken` phones before `end`."""
    last = phones[end - 1] if taken > 0 else _NO_PHONE
    previous = phones[end - 2] if taken > 1 else _NO_PHONE
    return last, previous
