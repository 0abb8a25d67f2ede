"""Selective adaptation (Pera, section 4.4): a small text's weak parameters are estimated again from a large text."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm.arrays import Doubles
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.ngram.merging import paired
from relisten.lm.ngram.subset import model_subset
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.smoothing.estimate import estimate
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.smoothing.steps import Rows, Step, plain_counts

RULES = ("shared", "paper")
_TINY = 1e-12


@dataclass(frozen=True)
class Selection:
    """An n-gram is weak if the small text has it at most `weak` times. docs/hybrid.md has the two rules.

    The large text has the share `weight` in a weak estimate, and decides about the share `unseen` of what a context
    leaves for backing off.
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

    def evidence(self, step: Step, large: Counts, k: int) -> NDArray[Any]:
        """The counts that the weak n-grams are estimated from."""
        return np.where(large.levels[k].word == UNKNOWN, 0, plain_counts(large, k))

    def adapted(self, step: Step, large: Counts, k: int) -> Step:
        """`step` is for level `k` of the small text's counts, `paired` with `large`."""
        evidence = self.evidence(step, large, k)

        def shares(rows: Rows) -> Doubles:
            own = step.shares(rows)
            counts = evidence[rows.span]
            compressed = np.log1p(counts)
            rare = rows.counts <= self.weak
            kept = rows.summed(own)
            weak = rare & (rows.counts > 0)
            if self.rule == "paper":
                weak &= counts > 0
                target = kept * compressed / np.maximum(rows.summed(compressed), _TINY)
            else:
                total = rows.summed(compressed * weak)
                target = rows.summed(own * weak) * compressed / np.maximum(total, _TINY)
            new = np.where(weak, (1 - self.weight) * own + self.weight * target, own)
            new *= np.minimum(1, (1 + kept) / 2 / np.maximum(rows.summed(new), _TINY))  # half of what was left stays
            # As in Good-Turing, the large text's singletons stand for what it has not seen.
            offered = compressed * rare / np.maximum(rows.summed(compressed + (counts == 1)), _TINY)
            result: Doubles = new + self.unseen * np.maximum(1 - rows.summed(new), 0) * offered
            return result

        return replace(step, shares=shares)


def adapted_model(small: Counts, large: Counts, smoothing: Smoothing, selection: Selection) -> BackoffModel:
    small, large = paired(small, large)
    steps = (selection.adapted(step, large, k) for k, step in enumerate(smoothing.steps(small)))
    model = estimate(small, steps, closed=smoothing.closed)
    if selection.unseen:
        return model
    return model_subset(model, [np.ones(len(small.words), np.bool_), *(seen > 0 for seen in small.counts[1:])])
