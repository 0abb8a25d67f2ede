"""The protocols through which the search queries a language model of any family."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray


class LanguageModel(Protocol):
    """A language model that maps a batch of states and words to log probabilities and next states.

    A state is a row of int32, whose width the model chooses. Equal rows must predict alike, since the search merges
    them. Ids 0, 1 and 2 are `<unk>`, `<s>` and `</s>`. After `</s>` the state is that at the start of a sentence.
    """

    def word_ids(self, words: Sequence[str]) -> NDArray[np.int32]:
        """Return the id of each word. An out-of-vocabulary word gets that of `<unk>`."""

    def start(self) -> NDArray[np.int32]:
        """Return the state at the start of a sentence."""

    def score(
        self, states: NDArray[np.int32], words: NDArray[np.int32]
    ) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
        """Return the natural log probability of `words[i]` in `states[i]`, and the state that follows."""


@runtime_checkable
class PartialHistoryModel(LanguageModel, Protocol):
    """A model that can also predict from the last few words alone, so that an n-gram LM can approximate it."""

    words: tuple[str, ...]

    def blank(self) -> NDArray[np.int32]:
        """Return the state in which nothing is known of the words before."""


class NgramLM(LanguageModel, Protocol):
    """An n-gram LM, which can also tell the length of the n-gram that each score came from."""

    order: int

    def score_text(self, words: NDArray[np.int32]) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        """Return the natural log probability and the matched n-gram length of each word of running text.

        The sentences in `words` end in `</s>` and have no `<s>`.
        """
