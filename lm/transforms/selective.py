"""Selective adaptation, which estimates a small text's weak n-grams again from a large text (Pera, section 4.4)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm.arrays import Doubles
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.ngram.merging import align_counts
from relisten.lm.ngram.subset import model_subset
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.smoothing.estimate import estimate
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.smoothing.steps import Estimator, NgramBlock, plain_counts

RULES = ("shared", "paper")
_MIN_DENOMINATOR = 1e-12


@dataclass(frozen=True)
class SelectiveAdaptation:
    """The settings of selective adaptation, which are checked at once.

    Attributes:
        rule: The mass that the large text divides among a context's weak n-grams. By "shared", it is what those had
            together. By "paper" (equation 19), it is what all the seen n-grams of the context had.
        weak: An n-gram is weak if the small text has it at most so many times.
        weight: The large text's interpolation weight in the new estimate of a weak n-gram.
        unseen: The fraction of a context's back-off mass that the large text divides as well.
    """

    rule: str = "shared"
    weak: int = 3
    weight: float = 0.6
    unseen: float = 0.6

    def __post_init__(self) -> None:
        if self.rule not in RULES:
            raise InputError(f"there is no rule {self.rule!r}; choose from: {', '.join(RULES)}")
        if self.weak < 1:
            raise InputError(f"no n-gram is seen {self.weak} times or fewer; give --weak 1 or more")
        if not (0 <= self.weight < 1 and 0 <= self.unseen < 1):
            raise InputError("a weight is out of range; give a share from 0 to below 1")

    def evidence(self, step: Estimator, large: Counts, k: int) -> NDArray[Any]:
        """Return the counts that the weak n-grams of level `k` are estimated from. A subclass may take other ones."""
        return np.where(large.levels[k].word == UNKNOWN, 0, plain_counts(large, k))

    def adapted(self, step: Estimator, large: Counts, k: int) -> Estimator:
        """Adapt `step`, the estimator for level `k` of the small text. Its counts must be aligned with `large`."""
        evidence = self.evidence(step, large, k)
        return replace(
            step, discounted=lambda rows: self._adapt_block(rows, step.discounted(rows), evidence[rows.span])
        )

    def _adapt_block(self, rows: NgramBlock, original: Doubles, large_counts: NDArray[Any]) -> Doubles:
        """Return the new discounted probabilities of a block of n-grams, given their `original` ones."""
        log_counts = np.log1p(large_counts)
        seen_mass = rows.summed(original)
        weak_or_unseen = rows.counts <= self.weak
        weak = weak_or_unseen & (rows.counts > 0)
        if self.rule == "paper":
            weak &= large_counts > 0
            from_large = _divide(seen_mass * log_counts, rows.summed(log_counts))
        else:
            weak_mass = rows.summed(np.where(weak, original, 0))
            from_large = _divide(weak_mass * log_counts, rows.summed(np.where(weak, log_counts, 0)))
        adapted = np.where(weak, (1 - self.weight) * original + self.weight * from_large, original)
        # At least half of the back-off mass stays.
        adapted *= np.minimum(1, _divide((1 + seen_mass) / 2, rows.summed(adapted)))

        # As in Good-Turing, each singleton of the large text adds one for what that text has not seen.
        total = rows.summed(np.where(large_counts == 1, log_counts + 1, log_counts))
        fractions = _divide(np.where(weak_or_unseen, log_counts, 0), total)
        backoff_mass = np.maximum(1 - rows.summed(adapted), 0)
        result: Doubles = adapted + self.unseen * backoff_mass * fractions
        return result


def estimate_adapted_model(
    small: Counts, large: Counts, smoothing: Smoothing, selection: SelectiveAdaptation
) -> BackoffModel:
    """Estimate a model over the small text's vocabulary, with its weak n-grams adapted to the large text."""
    small, large = align_counts(small, large)
    estimators = (selection.adapted(estimator, large, k) for k, estimator in enumerate(smoothing.steps(small)))
    model = estimate(small, estimators, closed=smoothing.closed)
    if selection.unseen:
        return model
    all_words = np.ones(len(small.words), np.bool_)
    return model_subset(model, [all_words, *(counts > 0 for counts in small.counts[1:])])


def _divide(numerator: Doubles, denominator: Doubles) -> Doubles:
    return numerator / np.maximum(denominator, _MIN_DENOMINATOR)
