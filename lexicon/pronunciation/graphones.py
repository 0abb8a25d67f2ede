"""Align a dictionary's letters with its phones. A graphone is one letter with the none, one or two phones it gives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.lexicon.pronunciation.dictionary import Dictionary

Ints = NDArray[np.int32]
Doubles = NDArray[np.float64]

_ROUNDS = 5
# Where EM starts, for a letter with 0, 1 and 2 phones. From an even start it would pair letters with their neighbours.
_FIRST_WEIGHTS = (0.2, 1.0, 0.02)


@dataclass(frozen=True)
class Graphones:
    """`kinds` are letters with their phones. `sequence` indexes it for each letter of entries of these `lengths`."""

    kinds: list[tuple[str, str]]
    sequence: Ints
    lengths: Ints


def align(dictionary: Dictionary) -> Graphones:
    """By expectation-maximisation. Entries with over two phones a letter, such as abbreviations, are left out."""
    entries = [(word, said.split()) for word, variants in dictionary.items() for said in variants]
    entries = [(word, said) for word, said in entries if len(said) <= 2 * len(word)]
    spelling = "".join(word for word, _ in entries)
    sounds = [phone for _, said in entries for phone in said]
    alphabet, letters = np.unique(np.frombuffer(spelling.encode("utf-32-le"), np.int32), return_inverse=True)
    ids = {phone: index for index, phone in enumerate(sorted(set(sounds)), 1)}
    phones = np.array([ids[phone] for phone in sounds], np.int32)
    lengths = np.array([(len(word), len(said)) for word, said in entries], np.int32)

    # Indexed by the letter, its last phone and the one before that; phone 0 is none.
    weights = np.full((len(alphabet), len(ids) + 1, len(ids) + 1), _FIRST_WEIGHTS[2])
    weights[:, 0, 0], weights[:, 1:, 0] = _FIRST_WEIGHTS[:2]
    chosen = np.empty(len(letters), np.int32)
    for _ in range(_ROUNDS):
        counts = _expect(letters, phones, lengths, weights, chosen) + 1e-9
        weights = counts / counts.sum(axis=(1, 2), keepdims=True)
    cells, sequence = np.unique(chosen, return_inverse=True)
    names = ["", *ids]
    kinds = [
        (chr(alphabet[letter]), f"{names[before]} {names[last]}".strip())
        for letter, last, before in zip(*np.unravel_index(cells, weights.shape), strict=True)
    ]
    return Graphones(kinds, sequence.astype(np.int32), lengths[:, 0])


@kernel()
def _expect(letters: NDArray[np.int64], phones: Ints, lengths: Ints, weights: Doubles, chosen: Ints) -> Doubles:
    """The expected count of each cell of `weights`. `chosen` gets each letter's cell on a likely alignment.

    lengths: entries x (letters, phones).
    """
    counts = np.zeros_like(weights)
    side = weights.shape[1]
    forward = np.empty((lengths[:, 0].max() + 1, lengths[:, 1].max() + 1))
    backward = np.empty_like(forward)
    first_letter = first_phone = 0
    for entry in range(len(lengths)):
        size, sounds = lengths[entry]
        forward[: size + 1, : sounds + 1] = 0.0
        backward[: size + 1, : sounds + 1] = 0.0
        forward[0, 0] = 1.0
        for i in range(size):
            for j in range(max(sounds - 2 * (size - i - 1), 0), min(2 * i + 2, sounds) + 1):
                for taken in range(min(j, 2) + 1):
                    last, before = _ending(phones, first_phone + j, taken)
                    forward[i + 1, j] += forward[i, j - taken] * weights[letters[first_letter + i], last, before]
        backward[size, sounds] = 1 / max(forward[size, sounds], 1e-300)
        at = sounds
        for i in range(size - 1, -1, -1):
            letter = letters[first_letter + i]
            best = -1.0
            step = 0
            for j in range(max(sounds - 2 * (size - i - 1), 0), min(2 * i + 2, sounds) + 1):
                for taken in range(min(j, 2) + 1):
                    last, before = _ending(phones, first_phone + j, taken)
                    weight = weights[letter, last, before]
                    backward[i, j - taken] += weight * backward[i + 1, j]
                    counts[letter, last, before] += forward[i, j - taken] * weight * backward[i + 1, j]
                    # Ties, as between doubled letters, must always fall the same way.
                    if j == at and forward[i, j - taken] * weight > best * 1.000001:
                        best = forward[i, j - taken] * weight
                        step = taken
                        chosen[first_letter + i] = (letter * side + last) * side + before
            at -= step
        first_letter = first_letter + size
        first_phone = first_phone + sounds
    return counts


@kernel(inline="always")
def _ending(phones: Ints, end: int, taken: int) -> tuple[int, int]:
    return phones[end - 1] if taken else 0, phones[end - 2] if taken > 1 else 0
