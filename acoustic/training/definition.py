"""The model definition, `mdef`: the phones, and the tied state of each third of each triphone."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from relisten.lm.arrays import Longs

SILENCE = "SIL"
STATES = 3
# Where in its word a triphone is: inside, at the beginning, at the end, or all of it.
POSITIONS = "ibes"


def toneless(phone: str) -> str:
    """Phones that differ only in a final digit are variants of one, as a vowel's tones are."""
    return re.sub(r"(?<=\D)\d$", "", phone)


@dataclass(frozen=True)
class Definition:
    """Each phone has its own first states. Rows of `triphones` are left, phone, right and position, as indexes."""

    phones: Sequence[str]
    triphones: Longs
    senones: Longs

    @classmethod
    def of_phones(cls, phones: Sequence[str]) -> "Definition":
        return cls(phones, np.empty((0, 4), np.int64), np.empty((0, STATES), np.int64))

    def write(self, path: Path, tied_states: int) -> None:
        """Variants share their transitions."""
        names = self.phones
        bases = sorted(set(map(toneless, self.phones)))
        matrix = [bases.index(toneless(name)) for name in names]
        rows = len(names) + len(self.triphones)
        sizes = {
            "n_base": len(names), "n_tri": len(self.triphones), "n_state_map": rows * (STATES + 1),
            "n_tied_state": tied_states, "n_tied_ci_state": len(names) * STATES, "n_tied_tmat": len(bases),
        }  # fmt: skip
        lines = ["0.3", *(f"{size} {name}" for name, size in sizes.items())]
        for index, name in enumerate(names):
            own = " ".join(map(str, range(index * STATES, (index + 1) * STATES)))
            lines.append(f"{name} - - - {'filler' if name == SILENCE else 'n/a'} {matrix[index]} {own} N")
        table = np.column_stack((self.triphones[:, [1, 0, 2, 3]], self.senones))
        for phone, left, right, position, *states in table[np.lexsort(table.T[3::-1])].tolist():
            context = f"{names[phone]} {names[left]} {names[right]} {POSITIONS[position]}"
            lines.append(f"{context} n/a {matrix[phone]} {' '.join(map(str, states))} N")
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def in_context(words: Iterable[Sequence[int]], silence: int) -> Longs:
    """The triphone of each phone of an utterance."""
    said = [(phone, (at == 0) + 2 * (at == len(word) - 1)) for word in words for at, phone in enumerate(word)]
    phones, positions = np.array(said).T
    padded = np.pad(phones, 1, constant_values=silence)
    return np.column_stack((padded[:-2], phones, padded[2:], positions))


def possible_triphones(pronunciations: Iterable[Sequence[int]], phones: int, silence: int) -> Longs:
    """All whose two pairs of phones can occur in or between such words.

    Each is listed at one position, from which PocketSphinx takes it for the others.
    """
    follows = np.zeros((phones, phones), np.bool_)
    first = {silence}
    last = {silence}
    for word in pronunciations:
        first.add(word[0])
        last.add(word[-1])
        for pair in pairwise(word):
            follows[pair] = True
    follows[np.ix_(list(last), list(first))] = True
    found = np.argwhere(follows[:, :, None] & follows[None, :, :])
    return np.pad(found[found[:, 1] != silence], ((0, 0), (0, 1)))
