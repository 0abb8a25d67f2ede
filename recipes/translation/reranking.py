"""Chooses a hypothesis from each n-best list: with cross-validated weights, or knowing the reference."""

import numpy as np

from relisten.evaluation.bleu import bleu_of_statistics
from relisten.lm.arrays import Doubles, Longs
from relisten.recipes.translation.lists import Lists

FOLDS = 10
# One division into folds is a matter of luck with so few sentences, so the results of many are averaged.
DIVISIONS = 20
_SEED = 0
# Both start at zero, so that a tie goes to the least change.
_LM_WEIGHTS = (0.0, *(2 ** (step / 2) for step in range(-14, 1)))
_WORD_BONUSES = tuple(sorted((step / 10 for step in range(-15, 16)), key=abs))


class Reranking:
    """What each pair of an LM weight and a word bonus chooses, when they are added to the `base` scores.

    `base` and `log_probabilities` are sentences x ranks. With no `log_probabilities`, only the word bonus varies.
    """

    def __init__(self, lists: Lists, base: Doubles, log_probabilities: Doubles | None) -> None:
        lengths = lists.lengths
        lm_weights = (0.0,) if log_probabilities is None else _LM_WEIGHTS
        language = np.zeros_like(base) if log_probabilities is None else log_probabilities
        # The bonuses lie around the one that makes up for the LM's mean cost of a word.
        word_cost = -float(language.sum() / max(lengths.sum(), 1))
        self._weights = [(weight, weight * word_cost + bonus) for weight in lm_weights for bonus in _WORD_BONUSES]
        choices = [(base + weight * language + bonus * lengths).argmax(axis=1) for weight, bonus in self._weights]
        # Weights x sentences x statistics.
        self._statistics = lists.statistics[np.arange(len(base)), np.array(choices)]

    def fitted(self) -> dict[str, float]:
        """The weights that are best on all sentences, with a BLEU that therefore flatters them."""
        scores = bleu_of_statistics(self._statistics.sum(axis=1))
        lm_weight, word_bonus = self._weights[scores.argmax()]
        return {"lm_weight": lm_weight, "word_bonus": word_bonus, "bleu": float(scores.max())}

    def held_out_statistics(self) -> Doubles:
        """Each sentence's statistics under the weights that the other folds choose, averaged over the divisions."""
        random = np.random.default_rng(_SEED)
        total = self._statistics.sum(axis=1)
        held_out = np.zeros_like(self._statistics[0])
        for _ in range(DIVISIONS):
            for fold in np.array_split(random.permutation(len(held_out)), FOLDS):
                best = bleu_of_statistics(total - self._statistics[:, fold].sum(axis=1)).argmax()
                held_out[fold] += self._statistics[best, fold]
        averaged: Doubles = held_out / DIVISIONS
        return averaged


def oracle_choices(lists: Lists) -> Longs:
    """Ranks that no change of a single one improves. BLEU is no sum, so the very best may be a little higher."""
    sentences = np.arange(len(lists.references))
    choices = np.zeros(len(sentences), np.int64)
    has_changed = True
    while has_changed:
        has_changed = False
        for sentence, statistics in enumerate(lists.statistics):
            others = lists.statistics[sentences, choices].sum(axis=0) - statistics[choices[sentence]]
            scores = bleu_of_statistics(others + statistics)
            if scores.max() > scores[choices[sentence]]:
                choices[sentence] = scores.argmax()
                has_changed = True
    return choices
