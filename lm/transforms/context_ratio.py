"""The density ratio for a language that has no general model: the field's own unigrams stand in for one."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.interface import LanguageModel, PartialHistoryModel
from relisten.lm.ngram.corpus import RESERVED, START, UNKNOWN
from relisten.lm.transforms.ratio import WordPairs

# A word's probability in its context is interpolated with its unigram at this weight, which bounds what it can cost.
_UNIGRAM_WEIGHT = 0.02


def unigram_divisors(model: PartialHistoryModel) -> Doubles:
    """The unigram probability of each word id. An unknown word is as likely as the rarest known one."""
    words = np.arange(len(model.words), dtype=np.int32)
    log_probabilities, _ = model.score(np.tile(model.blank(), (len(words), 1)), words)
    unigrams: Doubles = np.exp(log_probabilities, dtype=np.float64)
    unigrams = np.maximum(unigrams, np.finfo(np.float32).tiny)
    unigrams[[UNKNOWN, START]] = unigrams[len(RESERVED) :].min(initial=1.0)
    return unigrams


def context_log_ratios(in_context: ArrayLike, unigrams: ArrayLike) -> Doubles:
    """The scores of some words, or of sets of words, from their probabilities in context and with none."""
    ratios: Doubles = np.log((1 - _UNIGRAM_WEIGHT) * np.divide(in_context, unigrams) + _UNIGRAM_WEIGHT)
    return ratios


class ContextRatioModel:
    """Scores a word by how much likelier its context makes it in the `field`'s model. Scores are not probabilities.

    The unigrams are those of `divisor`, which may be the same model.
    """

    def __init__(self, field: LanguageModel, divisor: PartialHistoryModel) -> None:
        self._field = field
        self._unigrams = unigram_divisors(divisor)
        self._pairs = WordPairs(field, divisor)

    def word_ids(self, words: Sequence[str]) -> Ints:
        """The id of each word, which holds for the life of this object."""
        return self._pairs.word_ids(words)

    def start(self) -> Ints:
        """The field's state at the start of a sentence."""
        return self._field.start()

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """The log ratio of each word in its state, and the state that follows."""
        field_words, unigram_words = self._pairs.split(words)
        log_probabilities, after = self._field.score(states, field_words)
        return context_log_ratios(np.exp(log_probabilities), self._unigrams[unigram_words]).astype(np.float32), after
