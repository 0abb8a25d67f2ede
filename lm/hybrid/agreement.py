"""The agreement model of the factored grammar, which predicts features such as gender and number (Pera, equation 8).

Each feature is predicted on its own, from the word's head (its part of speech), the previous word's head, and the
previous word's value of that feature.
"""

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.hybrid.tagged import split_class_names
from relisten.lm.ngram.corpus import START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.normalising import floored_log
from relisten.lm.ngram.trie import Counts


def estimate_agreement(classes: Corpus) -> Floats:
    """Return ln P(a class's features | its head, the previous class), shaped (previous classes, classes).

    Combinations of values that a head never had are left out, and the others are renormalised.
    """
    (head_names, heads), *features = split_class_names(classes.words)
    counts = count_ngrams(classes, 2)
    joint = np.ones((len(heads), len(heads)))
    for value_names, values in features:
        joint *= _feature_probabilities(counts, heads, values, len(head_names), len(value_names))
    has_head = heads[:, None] == np.arange(len(head_names))
    mass_by_head = joint @ has_head
    joint[:, START] = 0
    return floored_log(joint / mass_by_head[:, heads]).astype(np.float32)


def _feature_probabilities(counts: Counts, heads: Ints, values: Ints, head_count: int, value_count: int) -> Doubles:
    """Estimate equation 6 or 7 for one feature from class bigram `counts`, shaped (previous classes, classes).

    `heads` and `values` hold each class's head and its value of the feature.
    """
    previous = counts.levels[1].context
    current = counts.levels[1].word
    head_value_pairs, pair_of_class = np.unique(heads.astype(np.int64) * value_count + values, return_inverse=True)
    # The context grows from nothing, to the previous value, to the previous value and head. Each level gives the
    # context of every class, and for every context the shorter one that it is interpolated with.
    levels = (
        (np.zeros_like(pair_of_class), np.zeros(1, np.int64)),
        (values, np.zeros(value_count, np.int64)),
        (pair_of_class, head_value_pairs % value_count),
    )
    estimates = np.full((1, head_count, value_count), 1 / value_count)
    for context_of_class, shorter_context in levels:
        level_counts = np.zeros((len(shorter_context), head_count, value_count))
        np.add.at(level_counts, (context_of_class[previous], heads[current], values[current]), counts.counts[1])
        estimates = _witten_bell(level_counts, estimates[shorter_context])
    by_class: Doubles = estimates[pair_of_class[:, None], heads, values]
    return by_class


def _witten_bell(counts: Doubles, lower_order: Doubles) -> Doubles:
    """Apply interpolated Witten-Bell smoothing along the last axis."""
    types = np.maximum(np.count_nonzero(counts, axis=-1, keepdims=True), 1)
    smoothed: Doubles = (counts + types * lower_order) / (counts.sum(axis=-1, keepdims=True) + types)
    return smoothed
