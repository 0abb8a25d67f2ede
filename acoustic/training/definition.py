"""Triphones, and the model definition, `mdef`, which maps each of their HMM states to a senone (a tied state)."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from relisten.lm.arrays import Longs

SILENCE = "SIL"
STATES_PER_PHONE = 3

# An array of triphones has a row for each, with three phone indexes and its position in its word.
LEFT = 0
CENTRE = 1
RIGHT = 2
POSITION = 3
# An array of contexts is the same, but with an HMM state in place of the position.
STATE = 3

# Sphinx's letters for the positions: inside a word, at its beginning, at its end, or as its single phone.
_POSITION_LETTERS = "ibes"


def base_phone(phone: str) -> str:
    """Return the phone without its tone. Phones that differ only in a final digit are variants of one base phone."""
    return re.sub(r"(?<=\D)\d$", "", phone)


@dataclass(frozen=True)
class Definition:
    """A model definition. `senones` has a row for each of the `triphones`, with the senone of each state.

    The first senones are not listed there: they are the context-independent states of the `phones`, in order.
    """

    phones: Sequence[str]
    triphones: Longs
    senones: Longs

    @classmethod
    def without_triphones(cls, phones: Sequence[str]) -> "Definition":
        """Return the definition of a context-independent model."""
        return cls(phones, np.empty((0, 4), np.int64), np.empty((0, STATES_PER_PHONE), np.int64))

    def write(self, path: Path, senone_count: int) -> None:
        """Write it in Sphinx's text format. The variants of a base phone share one transition matrix."""
        names = self.phones
        bases = sorted(set(map(base_phone, names)))
        matrix_by_phone = [bases.index(base_phone(name)) for name in names]
        sizes = {
            "n_base": len(names),
            "n_tri": len(self.triphones),
            "n_state_map": (len(names) + len(self.triphones)) * (STATES_PER_PHONE + 1),
            "n_tied_state": senone_count,
            "n_tied_ci_state": len(names) * STATES_PER_PHONE,
            "n_tied_tmat": len(bases),
        }
        lines = ["0.3", *(f"{size} {name}" for name, size in sizes.items())]

        for phone, name in enumerate(names):
            kind = "filler" if name == SILENCE else "n/a"
            own_senones = range(phone * STATES_PER_PHONE, (phone + 1) * STATES_PER_PHONE)
            lines.append(_format_row(f"{name} - - -", kind, matrix_by_phone[phone], own_senones))

        columns = self.triphones[:, [CENTRE, LEFT, RIGHT, POSITION]]
        order = np.lexsort(columns.T[::-1])
        for phone, left, right, position, *senones in np.column_stack((columns, self.senones))[order].tolist():
            triphone = f"{names[phone]} {names[left]} {names[right]} {_POSITION_LETTERS[position]}"
            lines.append(_format_row(triphone, "n/a", matrix_by_phone[phone], senones))
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _format_row(triphone: str, kind: str, transition_matrix: int, senones: Iterable[int]) -> str:
    """The final N is the state that emits nothing."""
    return f"{triphone} {kind} {transition_matrix} {' '.join(map(str, senones))} N"


def utterance_triphones(words: Iterable[Sequence[int]], silence: int) -> Longs:
    """Return the triphone of each phone of an utterance, whose words are given as phone indexes."""
    placed_phones = [(phone, _position(index, len(word))) for word in words for index, phone in enumerate(word)]
    phones, positions = np.array(placed_phones).T
    padded = np.pad(phones, 1, constant_values=silence)
    return np.column_stack((padded[:-2], phones, padded[2:], positions))


def _position(index: int, word_length: int) -> int:
    if word_length == 1:
        letter = "s"
    elif index == 0:
        letter = "b"
    elif index == word_length - 1:
        letter = "e"
    else:
        letter = "i"
    return _POSITION_LETTERS.index(letter)


def possible_triphones(pronunciations: Iterable[Sequence[int]], phone_count: int, silence: int) -> Longs:
    """Return every triphone whose two pairs of phones can occur in or between words of these pronunciations.

    Each is listed only for the inside of a word, from which PocketSphinx takes it for the other positions.
    """
    can_follow = np.zeros((phone_count, phone_count), np.bool_)
    first_phones = {silence}
    last_phones = {silence}
    for word in pronunciations:
        first_phones.add(word[0])
        last_phones.add(word[-1])
        for pair in pairwise(word):
            can_follow[pair] = True
    can_follow[np.ix_(list(last_phones), list(first_phones))] = True
    triples = np.argwhere(can_follow[:, :, None] & can_follow[None, :, :])
    triples = triples[triples[:, CENTRE] != silence]
    return np.pad(triples, ((0, 0), (0, 1)), constant_values=_POSITION_LETTERS.index("i"))
