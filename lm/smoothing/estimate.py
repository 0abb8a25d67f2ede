"""Builds a back-off model from one estimator for each order, going up from the unigrams.

This is the part that all smoothing methods share. It also applies count cut-offs and a closed vocabulary.
"""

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
from relisten.lm.ngram.subset import add_contexts_and_suffixes, counts_subset, model_subset, select_by_vocabulary
from relisten.lm.ngram.trie import NEVER, BackoffModel, Counts
from relisten.lm.smoothing.steps import Estimator, NgramBlock
from relisten.lm.workspace import allocate, array_from_blocks


def estimate(
    counts: Counts, estimators: Iterable[Estimator], cutoffs: Sequence[float] = (), closed: bool = False
) -> BackoffModel:
    """Estimate a back-off model, with one of `estimators` for each order.

    A (k+2)-gram is dropped if its count is at most `cutoffs[k]`, or the last cut-off, and no longer n-gram needs it.
    Its probability goes to the back-off weight. A `closed` vocabulary gives no probability to `<unk>`.
    """
    keep = _select_above_cutoffs(counts, cutoffs) if any(cutoffs) else None
    never_predicted = _never_predicted(closed)
    logp = []
    backoff = []
    orders_by_fallback = defaultdict(list)
    # Below the unigrams lies the uniform distribution.
    lower_logp = np.full(len(counts.words), -np.log(count_predicted_words(counts, closed)), np.float32)
    lower_logp[never_predicted] = NEVER
    for k, estimator in enumerate(estimators):
        kept = keep[k] if keep else None
        level_logp, lower_backoff = _estimate_level(estimator, counts, k, kept=kept, lower_logp=lower_logp)
        logp.append(level_logp)
        if k:
            backoff.append(lower_backoff)
        if estimator.fallback and counts.sizes[k]:
            orders_by_fallback[estimator.fallback].append(str(k + 1))
        lower_logp = level_logp
    logp[0][never_predicted] = NEVER
    backoff.append(allocate(len(logp[-1]), np.float32))
    for values, orders in orders_by_fallback.items():
        log.warning("the counts give no estimate of the discounts for order %s; using %s", ", ".join(orders), values)
    model = BackoffModel(counts.words, counts.levels, logp, backoff)
    return model_subset(model, keep) if keep else model


def count_predicted_words(counts: Counts, closed: bool) -> int:
    """Return the size of the vocabulary without `<s>`, and without `<unk>` if it is closed."""
    return len(counts.words) - len(_never_predicted(closed))


def without_unknown(counts: Counts) -> Counts:
    """Return the counts for a closed vocabulary: as if no n-gram with `<unk>` had been seen."""
    if not counts.counts[0][UNKNOWN]:
        return counts
    keep = select_by_vocabulary(counts, counts.levels[0].word != UNKNOWN)
    keep[0] = np.ones(len(counts.words), np.bool_)  # `<unk>` keeps its id
    known = counts_subset(counts, keep)
    known.counts[0][UNKNOWN] = 0
    return known


def _never_predicted(closed: bool) -> list[int]:
    return [START, UNKNOWN] if closed else [START]


def _estimate_level(
    estimator: Estimator, counts: Counts, k: int, kept: Bools | None, lower_logp: Floats
) -> tuple[Floats, Floats]:
    """Return the log probabilities of level `k`, and the back-off weights of the level below.

    An n-gram that is not `kept` counts as unseen, but still adds to the count of its context.
    """
    level = counts.levels[k]
    if k == 0:  # a unigram backs off to its own word in the uniform distribution
        level = replace(level, suffix=level.word)

    def discounted(rows: slice) -> tuple[Doubles, Doubles]:
        block = NgramBlock(span=rows, context=level.context[rows], counts=estimator.counts[rows].astype(np.float64))
        probability = estimator.discounted(block)
        if kept is None:
            return probability, block.seen
        return np.where(kept[rows], probability, 0), np.where(kept[rows], block.seen, 0)

    return normalise_level(level, discounted, lower_logp, interpolated=estimator.interpolated, complete=k == 0)


def _select_above_cutoffs(counts: Counts, cutoffs: Sequence[float]) -> list[Bools]:
    """Select all unigrams, the n-grams whose counts are above their cut-offs, and the n-grams that those need."""

    def above(values: NDArray[Any], cutoff: float) -> Bools:
        return array_from_blocks(len(values), np.bool_, lambda rows: values[rows] > cutoff)

    cutoff_by_level = [-1, *cutoffs] + [cutoffs[-1]] * counts.order
    return add_contexts_and_suffixes(counts, list(map(above, counts.counts, cutoff_by_level)))
