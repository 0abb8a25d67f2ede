"""Score running text with an individual-word model."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relisten.common.progress import track
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.trigger_model import TriggerModel
from relisten.lm.individual.triggers import Heard, Places, running_text
from relisten.lm.ngram.corpus import START, UNKNOWN, Corpus
from relisten.lm.perplexity import Perplexity

# Targets x cues that are counted at once.
_CELLS = 2_000_000
_RUN = 100


class Targets(NamedTuple):
    """What `CueModel.in_text` takes."""

    states: Ints
    words: Ints
    heard: Heard
    places: Places

    @classmethod
    def of(cls, model: TriggerModel, text: Corpus) -> "Targets":
        """The text's sentence ends, and the words that the model knows."""
        words, heard, places = running_text(text, model.word_ids(text.words))
        states = np.tile(model.start(), (len(words), 1))
        for _ in range(model.memory):
            states[1:] = model.advance(states[:-1], words[:-1])
        return cls(states, words, heard, places).at(np.flatnonzero(words != UNKNOWN).astype(np.int32))

    def at(self, rows: slice | Ints) -> "Targets":
        return Targets(self.states[rows], self.words[rows], self.heard, self.places.at(rows))

    def batches(self, cues: int) -> Iterator["Targets"]:
        """Sized for so many `cues` a target."""
        for first in track(range(0, len(self.words), _CELLS // cues), "Scoring"):
            yield self.at(slice(first, first + _CELLS // cues))

    def sample(self, most: int) -> "Targets":
        """About `most`, evenly spread, in runs that share their word models."""
        runs = np.arange(len(self.words)) // _RUN
        return self.at(np.flatnonzero(runs % math.ceil(len(runs) / most) == 0).astype(np.int32))


def perplexity_of(chances: Doubles) -> float:
    return math.exp(-np.log(np.maximum(chances, 1e-300)).mean())


def text_perplexity(model: TriggerModel, text: Corpus) -> Perplexity:
    batches = Targets.of(model, text).batches(model.parameters.word_models)
    chances = np.concatenate([model.in_text(*batch) for batch in batches])
    tokens = int(np.count_nonzero(text.tokens != START))
    oov = tokens - len(chances)
    return Perplexity(perplexity_of(chances), tokens, oov, oov / tokens, pseudo=model.parameters.is_posterior)
