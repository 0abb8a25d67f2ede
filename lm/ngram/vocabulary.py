"""Choose the words of a model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm.ngram.corpus import RESERVED


@dataclass(frozen=True)
class Limits:
    """Of the `listed` words, or else all that were seen: the `most` commonest of those seen `least` times."""

    listed: frozenset[str] | None = None
    most: int | None = None
    least: float = 0

    def __post_init__(self) -> None:
        if self.most is not None and self.most < 1:
            raise InputError(f"a vocabulary of {self.most} words is too small; allow 1 or more")

    def choose(self, words: Sequence[str], frequencies: NDArray[Any]) -> list[str]:
        seen = dict(zip(words[len(RESERVED) :], frequencies[len(RESERVED) :].tolist(), strict=True))
        candidates = seen if self.listed is None else self.listed.difference(RESERVED)
        chosen = sorted(
            (word for word in candidates if seen.get(word, 0) >= self.least),
            key=lambda word: (-seen.get(word, 0), word),
        )
        if not (chosen and chosen[0] in seen):
            raise InputError("the vocabulary limits leave none of the words; relax them, or check a list's letter case")
        return chosen[: self.most]
