"""Chooses a model's vocabulary by a word list, a maximum size and a minimum count."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm.ngram.corpus import RESERVED


@dataclass(frozen=True)
class VocabularyLimits:
    """The user's limits on a vocabulary.

    Attributes:
        listed: The candidate words. If None, all words that were seen are candidates.
        most: How many of the commonest candidates are kept. If None, all are.
        least: The count that a candidate needs.
    """

    listed: frozenset[str] | None = None
    most: int | None = None
    least: float = 0

    def __post_init__(self) -> None:
        if self.most is not None and self.most < 1:
            raise InputError(f"a vocabulary of {self.most} words is too small; allow 1 or more")

    def choose(self, words: Sequence[str], frequencies: NDArray[Any]) -> list[str]:
        """Return the words within the limits, commonest first and without the reserved ones."""
        count_of = dict(zip(words[len(RESERVED) :], frequencies[len(RESERVED) :].tolist(), strict=True))
        candidates = count_of if self.listed is None else self.listed.difference(RESERVED)
        chosen = [word for word in candidates if count_of.get(word, 0) >= self.least]
        chosen.sort(key=lambda word: (-count_of.get(word, 0), word))
        if not chosen or chosen[0] not in count_of:
            raise InputError("the vocabulary limits leave none of the words; relax them, or check a list's letter case")
        return chosen[: self.most]
