"""The interface of an LM whose predictions depend on trigger words around the target, as well as on its history."""

from typing import Protocol

from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import Parameters
from relisten.lm.individual.triggers import RunningWords, TargetPositions


class TriggerModel(Protocol):
    """An individual-word model. Word ids and states are as for a `LanguageModel`, and a batch has a row per target.

    Attributes:
        index: The index of its training text.
        parameters: Its settings.
        words: Its vocabulary, by id.
        memory: The most words of history that a state depends on.
    """

    index: TextIndex
    parameters: Parameters
    words: tuple[str, ...]
    memory: int

    def word_ids(self, words: tuple[str, ...]) -> Ints:
        """Return each word's id, or UNKNOWN."""

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""

    def advance(self, states: Ints, words: Ints) -> Ints:
        """Return the states that follow the words."""

    def in_text(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return each target's probability, for perplexity. Triggers come from the `running` words around it.

        Unless the model is a posteriori, it sees only earlier words, and its probabilities sum to one.
        """

    def log_gains(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return what its triggers add to each target's log probability, for lattice rescoring.

        Later words may be triggers, and the probabilities need not sum to one afterwards.
        """
