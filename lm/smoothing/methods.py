"""Selects a smoothing method by its name, and checks the user's settings for it."""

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
from relisten.lm.smoothing.discounting import absolute, add_k, good_turing, linear, three_discounts, witten_bell
from relisten.lm.smoothing.estimate import count_predicted_words, estimate, without_unknown
from relisten.lm.smoothing.jelinek_mercer import jelinek_mercer
from relisten.lm.smoothing.steps import Estimator, continuation_counts, plain_counts
from relisten.lm.smoothing.weighted_average import weighted_average
from relisten.lm.workspace import allocate, blocks, releasing_pages

DEFAULT_SMOOTHING = "modified-kneser-ney"
# Each method, and what its discount must stay below; None if it takes no discount.
METHODS: dict[str, float | None] = {
    DEFAULT_SMOOTHING: None,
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
_JEFFREYS_PERKS_K = 0.5


@dataclass(frozen=True)
class Smoothing:
    """A smoothing method with its settings, which are checked at once. Call it on counts to get a model.

    Attributes:
        name: One of METHODS.
        discount: The method's parameter. If None, it is estimated from the counts or has its customary value.
        cutoffs: From the bigrams up, the count at or below which an n-gram is dropped. The last serves higher orders.
        closed: Whether the vocabulary is closed, so that `<unk>` gets no probability.
    """

    name: str = DEFAULT_SMOOTHING
    discount: float | None = None
    cutoffs: tuple[float, ...] = ()
    closed: bool = False

    def __post_init__(self) -> None:
        if self.name not in METHODS:
            raise InputError(f"there is no smoothing {self.name!r}; choose from: {', '.join(METHODS)}")
        if self.discount is not None:
            _check_discount(self.name, self.discount)
        if not all(lower <= cutoff for lower, cutoff in pairwise((0, *self.cutoffs))):
            raise InputError("a cut-off is below 0 or below the one before; longer n-grams need the shorter ones")

    def __call__(self, counts: Counts, held_out: Corpus | None = None) -> BackoffModel:
        """Estimate a model. Only Jelinek-Mercer smoothing uses the held-out text."""
        if self.closed:
            counts = without_unknown(counts)
        return estimate(counts, self.steps(counts, held_out), cutoffs=self.cutoffs, closed=self.closed)

    def steps(self, counts: Counts, held_out: Corpus | None = None) -> Iterator[Estimator]:
        """Yield the estimator of each order, one at a time, so that one order's adjusted counts can be freed early."""
        name = self.name
        discount = self.discount
        vocabulary_size = count_predicted_words(counts, self.closed)

        def by_order(
            counts_of_level: Callable[[Counts, int], NDArray[Any]], method: Callable[..., Estimator], **settings: object
        ) -> Iterator[Estimator]:
            return (method(counts_of_level(counts, k), **settings) for k in range(counts.order))

        match name:
            case "modified-kneser-ney":
                yield from by_order(continuation_counts, three_discounts)
            case "kneser-ney":
                yield from by_order(continuation_counts, absolute, discount=discount, interpolated=True)
            case "kneser-ney-backoff":
                yield from by_order(continuation_counts, absolute, discount=discount, interpolated=False)
            case "good-turing":
                yield from by_order(plain_counts, good_turing)
            case "witten-bell":
                yield from by_order(plain_counts, witten_bell, unseen_per_type=discount or 1, interpolated=False)
            case "witten-bell-interpolated":
                yield from by_order(plain_counts, witten_bell, unseen_per_type=discount or 1, interpolated=True)
            case "absolute":
                yield from by_order(plain_counts, absolute, discount=discount, interpolated=False)
            case "linear":
                yield from by_order(plain_counts, linear, discount=discount)
            case "jelinek-mercer":
                yield from jelinek_mercer(counts, held_out, vocabulary_size)
            case "weighted-average":
                yield from weighted_average(counts)
            case "add-k" | "add-one" | "jeffreys-perks":
                added = _JEFFREYS_PERKS_K if name == "jeffreys-perks" else discount or 1
                yield from by_order(_longest_counts, add_k, k=added, vocabulary_size=vocabulary_size, interpolated=True)
            case "add-k-backoff":
                added = discount or 1
                yield from by_order(plain_counts, add_k, k=added, vocabulary_size=vocabulary_size, interpolated=False)


def _check_discount(name: str, discount: float) -> None:
    limit = METHODS[name]
    if limit is None:
        with_discounts = ", ".join(method for method in METHODS if METHODS[method])
        raise InputError(f"{name} takes no discount; leave it out, or choose from: {with_discounts}")
    if not 0 < discount < limit:
        bounds = "between 0 and 1" if limit == 1 else "above 0"
        raise InputError(f"a discount of {discount:g} is out of range; {name} needs one {bounds}")


def _longest_counts(counts: Counts, k: int) -> NDArray[Any]:
    """Return the counts of the n-grams that have a whole history: those of the highest order, and those from `<s>`.

    The others serve only for backing off. They get zero, which leaves the lower orders uniform.
    """
    if k + 1 == counts.order:
        return plain_counts(counts, k)
    values = allocate(counts.sizes[k], np.float64)
    if k:
        openings = counts.sentence_openings()[k]
        for rows in releasing_pages(blocks(openings.stop, first=openings.start)):
            values[rows] = counts.counts[k][rows]
    return values
