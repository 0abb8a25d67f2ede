"""Interpolating the text's n-gram LM with the base's LM and with the words of the user's term lists."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from relisten.building.base_model import BaseModel
from relisten.common.progress import log
from relisten.lm.ngram.corpus import RESERVED, Corpus
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.transforms.mixing import mix, uniform_model
from relisten.lm.transforms.text_weight import DEFAULT_WEIGHT, fit_text_weight, max_text_weight

# How far the text's weight rises after words that are typical of it, and falls after others. Chosen on dev.
_SHARPNESS = 0.4
# The probability that each listed word gains: about that of the 1,500th commonest word in English.
_LISTED_WORD_PROBABILITY = 5e-5
# The most that all the listed words gain together.
_MAX_LISTED_WEIGHT = 0.05


@dataclass(frozen=True, kw_only=True)
class Interpolation:
    """How a build mixes its LMs. Both passes use the same one.

    Attributes:
        text_weight: The text's interpolation weight. The base has the rest.
        listed_words: The words of the term lists, with their weights. They share a unigram LM in those proportions.
    """

    text_weight: float
    listed_words: Mapping[str, float] = field(default_factory=dict)

    def apply(self, text_lm: BackoffModel, base_lm: BackoffModel | None, outer_weight: float = 1.0) -> BackoffModel:
        """Return the mixture as one back-off LM.

        If the mixture will itself be interpolated with another model, `outer_weight` is its weight there. The listed
        words are boosted to make up for it.
        """
        models = [text_lm]
        weights = [self.text_weight]
        if base_lm is not None:
            models.append(base_lm)
            weights.append(1 - self.text_weight)
        if self.listed_words:
            total = sum(self.listed_words.values())
            listed_weight = min(_LISTED_WORD_PROBABILITY * total / outer_weight, _MAX_LISTED_WEIGHT)
            models.append(_weighted_unigrams(self.listed_words))
            weights = [weight * (1 - listed_weight) for weight in weights]
            weights.append(listed_weight)
        return mix(models, weights, _SHARPNESS) if len(models) > 1 else text_lm


def _weighted_unigrams(weights: Mapping[str, float]) -> BackoffModel:
    """Return a unigram LM of these words alone, in proportion to their weights."""
    model = uniform_model(list(weights))
    mean = sum(weights.values()) / len(weights)
    model.logp[0][len(RESERVED) :] += np.log([weights[word] / mean for word in model.words[len(RESERVED) :]])
    return model


def choose_text_weight(given: float | None, corpus: Corpus, base: BaseModel | None) -> float:
    """Return the text's interpolation weight: the `given` one, or else one fitted on held-out parts of the text.

    A fitted weight is capped, so that speech on other subjects is still understood.
    """
    if given is not None:
        return given
    if base is None:
        return 1.0
    weight = fit_text_weight(corpus, base.second_pass_table)
    if weight is None:
        log.info("too little text to fit its weight beside the base, so it gets %s", DEFAULT_WEIGHT)
        return DEFAULT_WEIGHT
    return min(weight, max_text_weight(corpus, base.first_pass))
