"""Jelinek-Mercer smoothing: linear interpolation of the relative frequencies of all orders, with weights fitted by EM.

Contexts of one length whose counts have the same power of two form a bucket, and share a weight. The weights are fitted
on held-out text. Without any, they are fitted on the training n-grams themselves, each left out of the counts in turn.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.corpus import START, UNKNOWN, Corpus, ids_in
from relisten.lm.ngram.lookup import INDEX_BYTES_PER_NGRAM, MISSING, RowIndex
from relisten.lm.ngram.trie import Counts
from relisten.lm.smoothing.steps import Estimator, NgramBlock, plain_counts
from relisten.lm.workspace import blocks, gather, map_tasks, windows

_BUCKETS = 20
_MAX_EVENTS = 200_000
_MAX_HELD_OUT_TOKENS = 10 * _MAX_EVENTS
_MAX_EM_ITERATIONS = 100
_EM_TOLERANCE = 1e-4
_INITIAL_WEIGHT = 0.5
# Every bucket also sees this many events at its order's mean weight, which steadies those that have few.
_PRIOR_EVENTS = 4.0


class _Events(NamedTuple):
    """The words that the weights are fitted on, each in its history.

    Attributes:
        ngram_counts: Orders x events: the training count of the n-gram that ends in the word, or 0.
        context_counts: Orders x events: the training count of that n-gram's context, or 0.
        occurrences: How many times each event counts.
    """

    ngram_counts: Doubles
    context_counts: Doubles
    occurrences: Doubles


def jelinek_mercer(counts: Counts, held_out: Corpus | None, vocabulary_size: int) -> Iterator[Estimator]:
    """Fit the interpolation weights, and yield the estimator of each order."""
    events = _leave_one_out_events(counts) if held_out is None else _held_out_events(counts, held_out)
    for k, weights in enumerate(_fit_weights(events, vocabulary_size)):
        context_counts = counts.counts[k - 1] if k else np.zeros(1)
        yield _estimator(plain_counts(counts, k), context_counts, weights)


def _estimator(counts: NDArray[Any], context_counts: NDArray[Any], weight_by_bucket: Doubles) -> Estimator:
    def discounted(rows: NgramBlock) -> Doubles:
        totals = np.maximum(rows.totals, context_counts[rows.context])  # more, if a count file lacks the rare n-grams
        probability: Doubles = weight_by_bucket[_bucket_of(totals)] * (rows.counts / totals)
        return probability

    return Estimator(counts, discounted, interpolated=True)


def _bucket_of(context_counts: Doubles) -> Longs:
    """Return the whole part of each count's logarithm to base 2, within the range of the buckets."""
    return np.asarray(np.frexp(context_counts)[1] - 1, np.int64).clip(0, _BUCKETS - 1)


def _fit_weights(events: _Events, vocabulary_size: int) -> Doubles:
    """Fit the weight of each order's relative frequency against all the lower orders. Returns orders x buckets."""
    has_context = events.context_counts > 0
    bucket = _bucket_of(events.context_counts)
    frequency = np.minimum(events.ngram_counts / np.where(has_context, events.context_counts, np.inf), 1)
    order = len(bucket)
    weights = np.full((order, _BUCKETS), _INITIAL_WEIGHT)
    for _ in range(_MAX_EM_ITERATIONS):
        event_weights = np.where(has_context, np.take_along_axis(weights, bucket, axis=1), 0)
        # `interpolated[k]` is each event's probability under the orders up to `k`; order 0 is uniform.
        interpolated = [np.full(len(events.occurrences), 1 / vocabulary_size)]
        for k in range(order):
            interpolated.append(event_weights[k] * frequency[k] + (1 - event_weights[k]) * interpolated[-1])
        previous = weights.copy()
        # From the top down, each order explains a part of what the higher ones left.
        unexplained = events.occurrences
        for k in reversed(range(order)):
            explained = unexplained * event_weights[k] * frequency[k] / interpolated[k + 1]
            successes = np.bincount(bucket[k], explained, _BUCKETS)
            trials = np.bincount(bucket[k], np.where(has_context[k], unexplained, 0), _BUCKETS)
            prior_successes = _PRIOR_EVENTS * (successes.sum() + 1) / (trials.sum() + 2)
            weights[k] = (successes + prior_successes) / (trials + _PRIOR_EVENTS)
            unexplained = unexplained - explained
        if np.abs(weights - previous).max() < _EM_TOLERANCE:
            break
    return weights


def _held_out_events(counts: Counts, text: Corpus) -> _Events:
    """Take an even sample of the known words of a held-out text."""
    words = ids_in(counts.words, text.words)[text.tokens[:_MAX_HELD_OUT_TOKENS]]
    positions = np.flatnonzero((words != START) & (words != UNKNOWN))
    positions = positions[:: len(positions) // _MAX_EVENTS + 1]
    ngram_counts = np.zeros((counts.order, len(positions)))
    context_counts = np.zeros((counts.order, len(positions)))
    ngram_counts[0] = counts.counts[0][words[positions]]
    context_counts[0] = plain_counts(counts, 0).sum()
    rows = words  # of the n-gram that ends at each position
    for k in range(1, counts.order):
        context_rows = np.roll(rows, 1)
        rows = np.full(len(words), MISSING, np.int32)
        for window in windows(counts.levels[k].word, extra_bytes_per_row=INDEX_BYTES_PER_NGRAM):
            rows = np.maximum(rows, RowIndex(counts.levels[k], window).find(context_rows, words))
        ngram_counts[k] = gather(counts.counts[k], rows[positions])
        context_counts[k] = gather(counts.counts[k - 1], context_rows[positions])
    return _Events(ngram_counts, context_counts, occurrences=np.ones(len(positions)))


def _leave_one_out_events(counts: Counts) -> _Events:
    """Take an even sample of the training words, each with its longest n-gram: a full one, or one from `<s>`."""
    total = plain_counts(counts, 0).sum()
    stride = max(total / _MAX_EVENTS, 1)
    longest_ngrams = [slice(0, 0), *counts.sentence_openings()[1:]]
    longest_ngrams[-1] = slice(0, counts.sizes[-1])
    parts = []
    for top, span in enumerate(longest_ngrams):
        rows, occurrences = _sample_occurrences(plain_counts(counts, top), span, stride)
        left_out = np.minimum(gather(counts.counts[top], rows), 1)
        ngram_counts = np.zeros((counts.order, len(rows)))
        context_counts = np.zeros((counts.order, len(rows)))
        for k in range(top, -1, -1):
            level = counts.levels[k]
            context_count = gather(counts.counts[k - 1], gather(level.context, rows)) if k else total
            ngram_counts[k] = gather(counts.counts[k], rows) - left_out
            context_counts[k] = context_count - left_out
            rows = gather(level.suffix, rows)
        parts.append(_Events(ngram_counts, context_counts, occurrences))
    return _Events(
        ngram_counts=np.maximum(np.hstack([part.ngram_counts for part in parts]), 0),
        context_counts=np.hstack([part.context_counts for part in parts]),
        occurrences=np.concatenate([part.occurrences for part in parts]),
    )


def _sample_occurrences(counts: NDArray[Any], span: slice, stride: float) -> tuple[Ints, Doubles]:
    """Draw every `stride`th occurrence of the n-grams in `span`. Returns the rows drawn, and how often each was."""

    def sample_block(rows: slice) -> tuple[Ints, Doubles]:
        draws = np.diff(np.cumsum(counts[rows], dtype=np.float64) // stride, prepend=0)
        return (rows.start + np.flatnonzero(draws)).astype(np.int32), draws[draws > 0]

    empty = sample_block(slice(0, 0))
    parts = [empty, *map_tasks(sample_block, blocks(span.stop, first=span.start))]
    return np.concatenate([rows for rows, _ in parts]), np.concatenate([draws for _, draws in parts])
