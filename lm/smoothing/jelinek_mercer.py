"""Linear interpolation of the relative frequencies of all orders, with weights fitted by EM.

Contexts of one length whose counts have the same power of two share a weight. The weights are fitted on held-out text,
or without any, on the training n-grams themselves, each left out of the counts in turn.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.corpus import START, UNKNOWN, Corpus, ids_in
from relisten.lm.ngram.lookup import MISSING, ROW_BYTES, RowIndex
from relisten.lm.ngram.trie import Counts
from relisten.lm.smoothing.steps import Rows, Step, plain_counts
from relisten.lm.workspace import blocks, gather, results, windows

_BUCKETS = 20
_MOST_EVENTS = 200_000
_MOST_ROUNDS = 100
# Every bucket also sees this many events at its order's mean weight, which steadies those that have few.
_PRIOR_EVENTS = 4.0


class _Events(NamedTuple):
    """Orders x events: the count of the n-gram that ends in the word, and of its context; 0 where there is none."""

    seen: Doubles
    context: Doubles
    times: Doubles


def jelinek_mercer(counts: Counts, held_out: Corpus | None, vocabulary: int) -> Iterator[Step]:
    events = _left_out(counts) if held_out is None else _held_out(counts, held_out)
    for k, weights in enumerate(_fit(events, vocabulary)):
        yield _step(plain_counts(counts, k), counts.counts[k - 1] if k else np.zeros(1), weights)


def _step(counts: NDArray[Any], context_counts: NDArray[Any], weights: Doubles) -> Step:
    def shares(rows: Rows) -> Doubles:
        totals = np.maximum(rows.totals, context_counts[rows.context])  # more, if a count file lacks the rare n-grams
        own: Doubles = weights[_bucket(totals)] * (rows.counts / totals)
        return own

    return Step(counts, shares, interpolated=True)


def _bucket(totals: Doubles) -> Longs:
    return np.asarray(np.frexp(totals)[1] - 1, np.int64).clip(0, _BUCKETS - 1)


def _fit(events: _Events, vocabulary: int) -> Doubles:
    """Orders x buckets: the weight of the relative frequency, against that of all the lower orders."""
    present = events.context > 0
    bucket = _bucket(events.context)
    frequency = np.minimum(events.seen / np.where(present, events.context, np.inf), 1)
    weights = np.full((len(bucket), _BUCKETS), 0.5)
    for _ in range(_MOST_ROUNDS):
        own = np.take_along_axis(weights, bucket, axis=1) * present
        mixed = [np.full(len(events.times), 1 / vocabulary)]
        for k in range(len(own)):
            mixed.append(own[k] * frequency[k] + (1 - own[k]) * mixed[-1])
        reached = events.times
        previous = weights.copy()
        for k in reversed(range(len(own))):
            explained = reached * own[k] * frequency[k] / mixed[k + 1]
            won, tried = (np.bincount(bucket[k], part, _BUCKETS) for part in (explained, reached * present[k]))
            weights[k] = (won + _PRIOR_EVENTS * (won.sum() + 1) / (tried.sum() + 2)) / (tried + _PRIOR_EVENTS)
            reached = reached - explained
        if np.abs(weights - previous).max() < 1e-4:
            break
    return weights


def _held_out(counts: Counts, text: Corpus) -> _Events:
    words = ids_in(counts.words, text.words)[text.tokens[: 10 * _MOST_EVENTS]]
    events = np.flatnonzero((words != START) & (words != UNKNOWN))
    events = events[:: len(events) // _MOST_EVENTS + 1]
    seen, context = np.zeros((2, counts.order, len(events)))
    seen[0] = counts.counts[0][words[events]]
    context[0] = plain_counts(counts, 0).sum()
    rows = words
    for k in range(1, counts.order):
        before = np.roll(rows, 1)
        rows = np.full(len(words), MISSING, np.int32)
        for window in windows(counts.levels[k].word, ROW_BYTES):
            rows = np.maximum(rows, RowIndex(counts.levels[k], window).find(before, words))
        seen[k] = gather(counts.counts[k], rows[events])
        context[k] = gather(counts.counts[k - 1], before[events])
    return _Events(seen, context, np.ones(len(events)))


def _left_out(counts: Counts) -> _Events:
    """An even sample of the training words, each with its longest n-gram: a full one, or one from `<s>`."""
    total = plain_counts(counts, 0).sum()
    stride = max(total / _MOST_EVENTS, 1)
    seen = []
    context = []
    times = []
    for top, span in enumerate([slice(0, 0), *counts.sentence_openings()[1:]]):
        span = slice(0, counts.sizes[top]) if top + 1 == counts.order else span
        rows, drawn = _sample(plain_counts(counts, top), span, stride)
        one = np.minimum(gather(counts.counts[top], rows), 1)
        times.append(drawn)
        seen.append(np.zeros((counts.order, len(rows))))
        context.append(np.zeros((counts.order, len(rows))))
        for k in range(top, -1, -1):
            level = counts.levels[k]
            seen[-1][k] = gather(counts.counts[k], rows) - one
            context[-1][k] = (gather(counts.counts[k - 1], gather(level.context, rows)) if k else total) - one
            rows = gather(level.suffix, rows)
    return _Events(np.maximum(np.hstack(seen), 0), np.hstack(context), np.concatenate(times))


def _sample(counts: NDArray[Any], span: slice, stride: float) -> tuple[Ints, Doubles]:
    """The rows that hold every `stride`th occurrence, and how many of those each holds."""

    def sample(rows: slice) -> tuple[Ints, Doubles]:
        drawn = np.diff(np.cumsum(counts[rows], dtype=np.float64) // stride, prepend=0)
        return (rows.start + np.flatnonzero(drawn)).astype(np.int32), drawn[drawn > 0]

    parts = [sample(slice(0, 0)), *results(sample, blocks(span.stop, span.start))]
    return np.concatenate([rows for rows, _ in parts]), np.concatenate([drawn for _, drawn in parts])
