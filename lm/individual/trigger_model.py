"""Language models that also heed the words around a target."""

from typing import Protocol

from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import Parameters
from relisten.lm.individual.triggers import Heard, Places


class TriggerModel(Protocol):
    """Ids and states are as for a `LanguageModel`. A state remembers `memory` words at most."""

    index: TextIndex
    parameters: Parameters
    words: tuple[str, ...]
    memory: int

    def word_ids(self, words: tuple[str, ...]) -> Ints: ...

    def start(self) -> Ints: ...

    def advance(self, states: Ints, words: Ints) -> Ints:
        """The states after the words."""

    def in_text(self, states: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
        """The probability of each word. Unless the model is a posteriori, it sums to one and sees only the past."""

    def in_speech(self, states: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
        """The same for the search, where it need not."""
