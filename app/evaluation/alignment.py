"""Align a hypothesis with its reference and count the errors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rapidfuzz.distance import Levenshtein

# A reference word and the hypothesis word against it; None on the side that has none.
Pair = tuple[str | None, str | None]


@dataclass(frozen=True)
class Errors:
    substitutions: int = 0
    deletions: int = 0
    insertions: int = 0
    reference_words: int = 0

    @classmethod
    def of(cls, pairs: Iterable[Pair]) -> "Errors":
        substitutions = deletions = insertions = words = 0
        for said, heard in pairs:
            words += said is not None
            insertions += said is None
            deletions += heard is None
            substitutions += said is not None and heard is not None and said != heard
        return cls(substitutions, deletions, insertions, words)

    @property
    def errors(self) -> int:
        return self.substitutions + self.deletions + self.insertions

    @property
    def wer(self) -> float:
        """Errors per reference word. Against an empty reference, the number of insertions, as in jiwer."""
        return self.errors / max(self.reference_words, 1)


def align(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    """An alignment with the fewest errors; among equals, the one that jiwer picks."""
    pairs: list[Pair] = []
    for step in Levenshtein.opcodes(*_numbered(reference, hypothesis)):
        said = reference[step.src_start : step.src_end]
        heard = hypothesis[step.dest_start : step.dest_end]
        pairs += zip_longest(said, heard)
    return pairs


def error_rate(texts: Iterable[tuple[Sequence[str], Sequence[str]]]) -> float:
    """Edit distance per reference unit, over (reference, hypothesis) pairs of any unit."""
    errors = units = 0
    for reference, hypothesis in texts:
        errors += Levenshtein.distance(*_numbered(reference, hypothesis))
        units += len(reference)
    return errors / max(units, 1)


def _numbered(reference: Sequence[str], hypothesis: Sequence[str]) -> tuple[list[int], list[int]]:
    """rapidfuzz compares hashes, so it gets numbers that cannot collide."""
    ids = {unit: index for index, unit in enumerate(dict.fromkeys((*reference, *hypothesis)))}
    return [ids[unit] for unit in reference], [ids[unit] for unit in hypothesis]
