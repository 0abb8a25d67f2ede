"""Any of the paper's 14 models, as a `CueModel`."""

from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.equations import probabilities
from relisten.lm.individual.evidence import Evidence, WordModels
from relisten.lm.individual.parameters import Parameters
from relisten.lm.individual.triggers import Heard, Places, Rule, Triggers, choose_triggers
from relisten.lm.ngram.corpus import END


class PaperModel:
    """A state is the index's ranges for the contexts."""

    def __init__(self, models: WordModels, parameters: Parameters) -> None:
        self._models = models
        self.index = models.index
        self.parameters = parameters
        self.words = self.index.words
        self.memory = parameters.order - 1

    def word_ids(self, words: tuple[str, ...]) -> Ints:
        return self.index.word_ids(words)

    def start(self) -> Ints:
        return self.index.start(self.parameters.order).ravel()

    def advance(self, states: Ints, words: Ints) -> Ints:
        after = self.index.extend(self._contexts(states), words)[:, :-1].copy().reshape(states.shape)
        after[words == END] = self.start()
        return after

    def in_text(self, states: Ints, words: Ints, heard: Heard, places: Places) -> Doubles:
        return self.given(states, words, self.cues(words, heard, places))

    in_speech = in_text

    def cues(self, words: Ints, heard: Heard, places: Places) -> Triggers:
        chosen = self.parameters
        ordering = chosen.ordering if chosen.is_posterior else None
        return choose_triggers(self.index, heard, places, words, Rule(chosen.cache, chosen.word_models, ordering))

    def given(self, states: Ints, words: Ints, cues: Triggers) -> Doubles:
        return probabilities(self.index, self.evidence(states, words, cues), self.parameters)

    def evidence(self, states: Ints, words: Ints, cues: Triggers) -> Evidence:
        contexts = self._contexts(states)
        return self._models.evidence(contexts, self.index.extend(contexts, words), cues)

    def _contexts(self, states: Ints) -> Ints:
        return states.reshape(len(states), self.memory, 2)
