"""Tests entropy pruning against its definition, and the restriction of a vocabulary."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.lm.ngram.vocabulary import VocabularyLimits
from relisten.lm.transforms.pruning import prune, restrict_vocabulary
from support.language_models import assert_sums_to_one, plain_lookup, small_texts, spelled, train, zipf_text


def plain_histories(model):
    """Return the probability of each history after a word drawn by the unigrams and `order` more by the model."""
    probability = plain_lookup(model)
    histories = {(): 1}
    for _ in range(model.order + 1):
        before = histories
        histories = Counter()
        for (history, history_probability), word in product(before.items(), set(model.words) - {"<s>"}):
            after = ("<s>",) if word == "</s>" else (*history, word)[1 - model.order :]
            histories[after] += history_probability * probability(history, word)
    return histories


def plain_cost(model, gram, histories):
    """Drop the n-gram, renormalise its context, and sum the relative entropy over the whole vocabulary."""
    probability = plain_lookup(model)
    listed = spelled(model, model.logp)
    history = gram[:-1]
    words = [word for word in model.words if word != "<s>"]
    others = [word for word in words if (*history, word) not in listed or word == gram[-1]]
    backoff = sum(probability(history, word) for word in others) / sum(probability(history[1:], w) for w in others)
    history_probability = sum(value for words, value in histories.items() if words[-len(history) :] == history)
    return history_probability * sum(
        probability(history, word) * math.log(probability(history, word) / (backoff * probability(history[1:], word)))
        for word in others
    )


@pytest.mark.parametrize(("smoothing", "order"), [("modified-kneser-ney", 4), ("good-turing", 3), ("linear", 2)])
@pytest.mark.parametrize("threshold", [3e-4, 2e-3])
def test_what_stays_is_what_costs_most_and_its_parts(smoothing, order, threshold):
    model = train(zipf_text(0, 60, 12), order, smoothing)
    listed = spelled(model, model.logp)
    histories = plain_histories(model)
    costly = [gram for gram in listed if len(gram) == 1 or math.expm1(plain_cost(model, gram, histories)) >= threshold]
    pruned = prune(model, threshold)
    parts = {gram[i:j] for gram in costly for j in range(len(gram) + 1) for i in range(j)}
    assert spelled(pruned, pruned.logp) == pytest.approx({gram: listed[gram] for gram in parts}, abs=1e-6)
    assert len(model.words) < len(parts) < len(listed)


@given(small_texts, st.integers(1, 6), st.floats(0, 1.2))
def test_a_size_is_met_exactly_and_the_rest_sums_to_one(sentences, order, fraction):
    model = train(sentences, order)
    size = max(int(fraction * sum(model.sizes)), len(model.words))
    pruned = prune(model, size=size)
    assert sum(pruned.sizes) == min(size, sum(model.sizes))
    listed = spelled(pruned, pruned.logp)
    assert all(gram[1:] in listed for gram in listed if len(gram) > 1)
    assert listed.keys() <= spelled(model, model.logp).keys()
    assert_sums_to_one(pruned)


def test_dropped_words_go_to_the_unknown_word():
    model = train(zipf_text(0), 3)
    smaller = restrict_vocabulary(model, VocabularyLimits(most=5))
    assert smaller.words[3:] == ("w0", "w1", "w2", "w3", "w4")
    assert spelled(smaller, smaller.logp).keys() == {
        g for g in spelled(model, model.logp) if set(g) <= set(smaller.words)
    }
    assert np.exp(smaller.logp[0][0]) > 0.3
    assert_sums_to_one(smaller)
