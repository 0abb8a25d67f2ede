"""Scores words with any of the 14 models of Ha et al.: it chooses triggers, counts, and applies the equation."""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.individual.equations import paper_probabilities
from relisten.lm.individual.evidence import Evidence, WordModels
from relisten.lm.individual.parameters import Parameters
from relisten.lm.individual.triggers import RunningWords, TargetPositions, TriggerRule, Triggers, choose_triggers
from relisten.lm.ngram.corpus import END
from relisten.lm.ngram.normalising import floored_log


class PaperModel:
    """A `TriggerModel` for the paper's model that `parameters` names. As a `LanguageModel`, it has no triggers.

    Word ids are the index's. A state holds the index's range of ranks for each length of context, flattened.
    """

    def __init__(self, models: WordModels, parameters: Parameters) -> None:
        self._models = models
        self.index = models.index
        self.parameters = parameters
        self.words = self.index.words
        self.memory = parameters.order - 1

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return each word's id, or UNKNOWN."""
        return self.index.word_ids(tuple(words))

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return self.index.start(self.parameters.order).ravel()

    def blank(self) -> Ints:
        """Return the state of no history."""
        return np.zeros_like(self.start())

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return each word's log probability in the global model alone, and the state that follows."""
        return self._global_log_probabilities(states, words).astype(np.float32), self.advance(states, words)

    def advance(self, states: Ints, words: Ints) -> Ints:
        """Return the states that follow the words."""
        ngrams = self.index.extend(self._contexts(states), words)
        next_states = ngrams[:, :-1].copy().reshape(states.shape)
        next_states[words == END] = self.start()
        return next_states

    def in_text(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return each target's probability, with triggers from the running words."""
        return self.score_with_triggers(states, words, self.triggers(words, running, positions))

    def log_gains(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return each target's log probability with its triggers, less that in the global model alone."""
        with_triggers = floored_log(self.in_text(states, words, running, positions))
        return with_triggers - self._global_log_probabilities(states, words)

    def triggers(self, words: Ints, running: RunningWords, positions: TargetPositions) -> Triggers:
        """Choose each target's trigger words."""
        parameters = self.parameters
        ordering = parameters.ordering if parameters.is_posterior else None
        rule = TriggerRule(parameters.cache, parameters.word_models, ordering)
        return choose_triggers(self.index, running, positions, words, rule)

    def score_with_triggers(self, states: Ints, words: Ints, triggers: Triggers) -> Doubles:
        """Return each target's probability under the given triggers."""
        return paper_probabilities(self.index, self.evidence(states, words, triggers), self.parameters)

    def evidence(self, states: Ints, words: Ints, triggers: Triggers) -> Evidence:
        """Count each target's n-grams in the global model and in its triggers' word models."""
        contexts = self._contexts(states)
        return self._models.count(contexts, self.index.extend(contexts, words), triggers)

    def _global_log_probabilities(self, states: Ints, words: Ints) -> Doubles:
        shape = (len(words), 0)
        no_triggers = Triggers(np.zeros(shape, np.int32), np.zeros(shape, np.int32), np.zeros(shape))
        return floored_log(self.score_with_triggers(states, words, no_triggers))

    def _contexts(self, states: Ints) -> Ints:
        return states.reshape(len(states), self.memory, 2)
