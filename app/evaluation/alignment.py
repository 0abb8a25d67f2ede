"""Aligning a hypothesis with its reference, and counting the errors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rapidfuzz.distance import Levenshtein

# A reference word and the hypothesis word aligned with it. An insertion has None first, and a deletion None second.
Pair = tuple[str | None, str | None]


@dataclass(frozen=True)
class Errors:
    """The number of word errors of each kind, and of the reference words that they were made on."""

    substitutions: int = 0
    deletions: int = 0
    insertions: int = 0
    reference_words: int = 0

    @classmethod
    def of(cls, pairs: Iterable[Pair]) -> "Errors":
        """Count the errors in an alignment."""
        substitutions = 0
        deletions = 0
        insertions = 0
        reference_words = 0
        for reference, hypothesis in pairs:
            if reference is None:
                insertions += 1
                continue
            reference_words += 1
            if hypothesis is None:
                deletions += 1
            elif hypothesis != reference:
                substitutions += 1
        return cls(substitutions, deletions, insertions, reference_words)

    @property
    def errors(self) -> int:
        """The errors of all three kinds."""
        return self.substitutions + self.deletions + self.insertions

    @property
    def wer(self) -> float:
        """Errors per reference word. Against an empty reference it is the number of insertions, as in jiwer."""
        return self.errors / max(self.reference_words, 1)


def align(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    """Return a Levenshtein alignment: one with the fewest errors, and among those the one that jiwer picks."""
    pairs: list[Pair] = []
    for edit in Levenshtein.opcodes(*_to_ids(reference, hypothesis)):
        reference_words = reference[edit.src_start : edit.src_end]
        hypothesis_words = hypothesis[edit.dest_start : edit.dest_end]
        pairs += zip_longest(reference_words, hypothesis_words)
    return pairs


def error_rate(texts: Iterable[tuple[Sequence[str], Sequence[str]]]) -> float:
    """Return the edit distance per reference unit, over (reference, hypothesis) pairs of any unit."""
    errors = 0
    units = 0
    for reference, hypothesis in texts:
        errors += Levenshtein.distance(*_to_ids(reference, hypothesis))
        units += len(reference)
    return errors / max(units, 1)


def _to_ids(reference: Sequence[str], hypothesis: Sequence[str]) -> tuple[list[int], list[int]]:
    """Number the units of both sides. rapidfuzz compares hashes, and those of strings could collide."""
    ids = {unit: index for index, unit in enumerate(dict.fromkeys((*reference, *hypothesis)))}
    return [ids[unit] for unit in reference], [ids[unit] for unit in hypothesis]
