"""What the search asks of a language model, whatever its family."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


class LanguageModel(Protocol):
    """State in, word in; log probability and state out; in batches.

    A state is a row of int32 of the model's own width. Equal rows must predict alike, since the search merges them.
    Ids 0, 1 and 2 are `<unk>`, `<s>` and `</s>`. After `</s>` the state is that at the start of a sentence.
    """

    def word_ids(self, words: Sequence[str]) -> NDArray[np.int32]:
        """The id of each word; that of `<unk>` for a word that the model lacks."""

    def start(self) -> NDArray[np.int32]:
        """The state at the start of a sentence."""

    def score(
        self, states: NDArray[np.int32], words: NDArray[np.int32]
    ) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
        """The natural log probability of `words[i]` in `states[i]`, and the state that follows."""


class Forgetful(LanguageModel, Protocol):
    """A model that can also predict from part of a history, and so can be made into a table."""

    words: tuple[str, ...]

    def blank(self) -> NDArray[np.int32]:
        """The state in which nothing is known of the words before."""


class Table(LanguageModel, Protocol):
    """An n-gram model, which can also say how long an n-gram each score came from."""

    order: int

    def score_text(self, words: NDArray[np.int32]) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        """The log probability and n-gram length of each word of sentences that end in `</s>` and lack `<s>`."""
