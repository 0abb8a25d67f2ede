"""The part that all smoothing methods share: cut-offs, the vocabulary, and going up the orders."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.progress import log
from relisten.lm.arrays import Bools, Doubles, Floats
from relisten.lm.ngram.corpus import START, UNKNOWN
from relisten.lm.ngram.normalising import normalise_level
from relisten.lm.ngram.subset import counts_subset, made_of, model_subset, with_parts
from relisten.lm.ngram.trie import NEVER, BackoffModel, Counts
from relisten.lm.smoothing.steps import Rows, Step
from relisten.lm.workspace import allocate, computed


def estimate(
    counts: Counts, steps: Iterable[Step], cutoffs: Sequence[float] = (), closed: bool = False
) -> BackoffModel:
    """Take a step for each order.

    A (k+2)-gram is dropped if its count is at most `cutoffs[k]`, or the last cut-off, and no longer n-gram needs it.
    Its probability goes to the back-off weight. A `closed` vocabulary gives none to `<unk>`.
    """
    keep = _above_cutoffs(counts, cutoffs) if any(cutoffs) else None
    logp = []
    backoff = []
    fallbacks = defaultdict(list)
    lower = np.full(len(counts.words), -np.log(predicted_words(counts, closed)), np.float32)
    never = [START, UNKNOWN] if closed else [START]
    lower[never] = NEVER
    for k, step in enumerate(steps):
        lower, weights = _take(step, counts, k, keep[k] if keep else None, lower)
        logp.append(lower)
        backoff.append(weights)
        if step.fallback and counts.sizes[k]:
            fallbacks[step.fallback].append(str(k + 1))
    logp[0][never] = NEVER
    for values, orders in fallbacks.items():
        log.warning("the counts give no estimate of the discounts for order %s; using %s", ", ".join(orders), values)
    model = BackoffModel(counts.words, counts.levels, logp, [*backoff[1:], allocate(len(lower), np.float32)])
    return model_subset(model, keep) if keep else model


def predicted_words(counts: Counts, closed: bool) -> int:
    return len(counts.words) - 1 - closed


def without_unknown(counts: Counts) -> Counts:
    """For a closed vocabulary: as if no n-gram with `<unk>` had been seen."""
    if not counts.counts[0][UNKNOWN]:
        return counts
    known = counts.levels[0].word != UNKNOWN
    kept = counts_subset(counts, [np.ones(len(known), np.bool_), *made_of(counts, known)[1:]])
    kept.counts[0][UNKNOWN] = 0
    return kept


def _take(step: Step, counts: Counts, k: int, kept: Bools | None, lower: Floats) -> tuple[Floats, Floats]:
    level = counts.levels[k] if k else replace(counts.levels[0], suffix=counts.levels[0].word)  # over a uniform order 0

    def shares(rows: slice) -> tuple[Doubles, Doubles]:
        block = Rows(rows, level.context[rows], step.counts[rows].astype(np.float64))
        own = step.shares(block)
        return (own, block.seen) if kept is None else (own * kept[rows], block.seen * kept[rows])

    return normalise_level(level, shares, lower, step.interpolated, complete=not k)


def _above_cutoffs(counts: Counts, cutoffs: Sequence[float]) -> list[Bools]:
    def above(values: NDArray[Any], cutoff: float) -> Bools:
        return computed(len(values), np.bool_, lambda rows: values[rows] > cutoff)

    return with_parts(counts, list(map(above, counts.counts, [-1, *cutoffs, *[cutoffs[-1]] * counts.order])))
