"""The smoothing methods by name."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.smoothing import discounting
from relisten.lm.smoothing.estimate import estimate, predicted_words, without_unknown
from relisten.lm.smoothing.jelinek_mercer import jelinek_mercer
from relisten.lm.smoothing.steps import Step, continuation_counts, plain_counts
from relisten.lm.smoothing.weighted_average import weighted_average
from relisten.lm.workspace import allocate, blocks, in_turn

DEFAULT = "modified-kneser-ney"
# Each method, and what a discount must stay below; None if it takes none.
METHODS: dict[str, float | None] = {
    DEFAULT: None,
    "kneser-ney": 1,
    "kneser-ney-backoff": 1,
    "good-turing": None,
    "witten-bell": math.inf,
    "witten-bell-interpolated": math.inf,
    "absolute": 1,
    "linear": 1,
    "jelinek-mercer": None,
    "weighted-average": None,
    "add-k": math.inf,
    "add-one": None,
    "jeffreys-perks": None,
    "add-k-backoff": math.inf,
}


@dataclass(frozen=True)
class Smoothing:
    """A method with its settings, which are checked at once. `estimate` explains the last two."""

    name: str = DEFAULT
    discount: float | None = None
    cutoffs: tuple[float, ...] = ()
    closed: bool = False

    def __post_init__(self) -> None:
        if self.name not in METHODS:
            raise InputError(f"there is no smoothing {self.name!r}; choose from: {', '.join(METHODS)}")
        if self.discount is not None:
            if (limit := METHODS[self.name]) is None:
                others = ", ".join(name for name, limit in METHODS.items() if limit)
                raise InputError(f"{self.name} takes no discount; leave it out, or choose from: {others}")
            if not 0 < self.discount < limit:
                bounds = "between 0 and 1" if limit == 1 else "above 0"
                raise InputError(f"a discount of {self.discount:g} is out of range; {self.name} needs one {bounds}")
        if not all(lower <= cutoff for lower, cutoff in pairwise((0, *self.cutoffs))):
            raise InputError("a cut-off is below 0 or below the one before; longer n-grams need the shorter ones")

    def __call__(self, counts: Counts, held_out: Corpus | None = None) -> BackoffModel:
        counts = without_unknown(counts) if self.closed else counts
        return estimate(counts, self.steps(counts, held_out), self.cutoffs, self.closed)

    def steps(self, counts: Counts, held_out: Corpus | None = None) -> Iterator[Step]:
        """One at a time, so that each order's adjusted counts are freed before the next."""
        name = self.name
        discount = self.discount
        vocabulary = predicted_words(counts, self.closed)

        def each_order(
            choose: Callable[[Counts, int], NDArray[Any]], step: Callable[..., Step], *more: object
        ) -> Iterator[Step]:
            return (step(choose(counts, k), *more) for k in range(counts.order))

        match name:
            case "modified-kneser-ney":
                yield from each_order(continuation_counts, discounting.three_discounts)
            case "kneser-ney" | "kneser-ney-backoff":
                yield from each_order(continuation_counts, discounting.absolute, discount, name == "kneser-ney")
            case "good-turing":
                yield from each_order(plain_counts, discounting.good_turing)
            case "witten-bell" | "witten-bell-interpolated":
                yield from each_order(plain_counts, discounting.witten_bell, discount or 1, name != "witten-bell")
            case "absolute":
                yield from each_order(plain_counts, discounting.absolute, discount, False)
            case "linear":
                yield from each_order(plain_counts, discounting.linear, discount)
            case "jelinek-mercer":
                yield from jelinek_mercer(counts, held_out, vocabulary)
            case "weighted-average":
                yield from weighted_average(counts)
            case "add-k" | "add-one" | "jeffreys-perks":
                k = discount or (0.5 if name == "jeffreys-perks" else 1)
                yield from each_order(_longest_only, discounting.add_k, k, vocabulary, True)
            case "add-k-backoff":
                yield from each_order(plain_counts, discounting.add_k, discount or 1, vocabulary, False)


def _longest_only(counts: Counts, k: int) -> NDArray[Any]:
    """Zero for the n-grams that serve only for backing off, which leaves those orders uniform."""
    if k + 1 == counts.order:
        return plain_counts(counts, k)
    values = allocate(counts.sizes[k], np.float64)
    openings = counts.sentence_openings()[k]
    for rows in in_turn(blocks(openings.stop if k else 0, openings.start)):
        values[rows] = counts.counts[k][rows]
    return values
