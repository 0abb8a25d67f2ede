"""Scores words with any of the 14 models of Ha et al.: it chooses triggers, counts, and applies the equation."""

from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.equations import paper_probabilities
from relisten.lm.individual.evidence import Evidence, WordModels
from relisten.lm.individual.parameters import Parameters
from relisten.lm.individual.triggers import RunningWords, TargetPositions, TriggerRule, Triggers, choose_triggers
from relisten.lm.ngram.corpus import END


class PaperModel:
    """A `TriggerModel` for the paper's model that `parameters` names.

    Word ids are the index's. A state holds the index's range of ranks for each length of context, flattened.
    """

    def __init__(self, models: WordModels, parameters: Parameters) -> None:
        self._models = models
        self.index = models.index
        self.parameters = parameters
        self.words = self.index.words
        self.memory = parameters.order - 1

    def word_ids(self, words: tuple[str, ...]) -> Ints:
        """Return each word's id, or UNKNOWN."""
        return self.index.word_ids(words)

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return self.index.start(self.parameters.order).ravel()

    def advance(self, states: Ints, words: Ints) -> Ints:
        """Return the states that follow the words."""
        ngrams = self.index.extend(self._contexts(states), words)
        next_states = ngrams[:, :-1].copy().reshape(states.shape)
        next_states[words == END] = self.start()
        return next_states

    def in_text(self, states: Ints, words: Ints, running: RunningWords, positions: TargetPositions) -> Doubles:
        """Return each target's probability, with triggers from the running words."""
        return self.score_with_triggers(states, words, self.triggers(words, running, positions))

    in_speech = in_text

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

    def _contexts(self, states: Ints) -> Ints:
        return states.reshape(len(states), self.memory, 2)
