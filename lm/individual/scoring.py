"""Scores running text with an individual-word model, and measures its perplexity."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relisten.common.progress import track
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.trigger_model import TriggerModel
from relisten.lm.individual.triggers import RunningWords, TargetPositions, running_text
from relisten.lm.ngram.corpus import START, UNKNOWN, Corpus
from relisten.lm.perplexity import Perplexity

# How many (target, trigger) pairs are counted at once.
_PAIRS_PER_BATCH = 2_000_000
_SAMPLE_RUN_LENGTH = 100
_PROBABILITY_FLOOR = 1e-300


class Targets(NamedTuple):
    """Some tokens of a text that are to be predicted. The fields are the arguments of `TriggerModel.in_text`."""

    states: Ints  # the model's state before each target
    words: Ints
    running: RunningWords  # the whole text, from which triggers are chosen
    positions: TargetPositions  # where each target stands in it

    @classmethod
    def of(cls, model: TriggerModel, text: Corpus) -> "Targets":
        """Return the targets of a text: its sentence ends, and those of its words that the model knows."""
        words, running, positions = running_text(text, model.word_ids(text.words))
        # All states advance together, and each round makes one more word of their history right.
        states = np.tile(model.start(), (len(words), 1))
        for _ in range(model.memory):
            states[1:] = model.advance(states[:-1], words[:-1])
        known = np.flatnonzero(words != UNKNOWN).astype(np.int32)
        return cls(states, words, running, positions).at(known)

    def at(self, rows: slice | Ints) -> "Targets":
        """Return some of the targets. Their triggers still come from the whole text."""
        return Targets(self.states[rows], self.words[rows], self.running, self.positions.at(rows))

    def batches(self, triggers_per_target: int) -> Iterator["Targets"]:
        """Yield the targets in batches whose counts fit in memory, and show progress."""
        batch_size = _PAIRS_PER_BATCH // triggers_per_target
        for first in track(range(0, len(self.words), batch_size), "Scoring"):
            yield self.at(slice(first, first + batch_size))

    def sample(self, size: int) -> "Targets":
        """Return about `size` targets at most, in evenly spread runs. Neighbours share word models, which is faster."""
        run_of_target = np.arange(len(self.words)) // _SAMPLE_RUN_LENGTH
        stride = math.ceil(len(self.words) / size)
        return self.at(np.flatnonzero(run_of_target % stride == 0).astype(np.int32))


def perplexity_of(probabilities: Doubles) -> float:
    """Return the perplexity of tokens that have these probabilities (equation 17)."""
    return math.exp(-np.log(np.maximum(probabilities, _PROBABILITY_FLOOR)).mean())


def text_perplexity(model: TriggerModel, text: Corpus) -> Perplexity:
    """Measure a model's perplexity on a text, without its OOV words. An a posteriori model's is a pseudo-perplexity."""
    batches = Targets.of(model, text).batches(model.parameters.word_models)
    probabilities = np.concatenate([model.in_text(*batch) for batch in batches])
    tokens = int(np.count_nonzero(text.tokens != START))
    oov = tokens - len(probabilities)
    return Perplexity(
        perplexity=perplexity_of(probabilities),
        tokens=tokens,
        oov=oov,
        oov_rate=oov / tokens,
        pseudo=model.parameters.is_posterior,
    )
