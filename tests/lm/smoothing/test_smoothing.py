"""Tests every smoothing method against its definition, and on tiny, fractional and cut-off counts."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.merging import pool
from relisten.lm.ngram.trie import NEVER
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.smoothing.methods import METHODS, Smoothing
from relisten.lm.table.hashed import HashedTable
from support.language_models import (
    assert_sums_to_one,
    corpus_of,
    plain_counts,
    plain_lookup,
    small_texts,
    spelled,
    train,
    word_scores,
    zipf_text,
)
from support.plain_smoothing import PlainModel, katz_ratios, three_discounts

orders = st.integers(1, 9)
# The methods that PlainModel has: those that are a formula, with no fitting.
DEFINED = [name for name in METHODS if name != "jelinek-mercer"]


def assert_matches_the_definition(sentences, order, queries, *method):
    table = HashedTable.from_model(train(sentences, order, *method))
    plain = PlainModel(sentences, order, *method)
    for query in queries:
        words = ["<s>", *query, "</s>"]
        expected = [math.log(plain.probability(words[:i], words[i])) for i in range(1, len(words))]
        assert word_scores(table, words[1:]) == pytest.approx(expected, abs=2e-4)
    return plain


def perplexity(model, sentences):
    return corpus_perplexity(HashedTable.from_model(model), corpus_of(sentences)).perplexity


@pytest.mark.parametrize("name", DEFINED)
@settings(max_examples=25)
@given(small_texts, small_texts, orders)
def test_small_texts_match_the_definition(name, sentences, others, order):
    discount = 0.3 if name == "linear" else None
    assert_matches_the_definition(sentences, order, sentences[:3] + others[:3], name, discount)


@pytest.mark.parametrize("name", DEFINED)
@pytest.mark.parametrize("order", [1, 3])
def test_estimated_and_given_discounts_match_the_definition(name, order):
    for discount in [None, 0.7] if METHODS[name] else [None]:
        plain = assert_matches_the_definition(zipf_text(0), order, zipf_text(0)[:9] + zipf_text(1)[:9], name, discount)
    assert three_discounts(plain.n[order]) != [0.5, 1, 1.5]
    assert order == 1 or katz_ratios(plain.n[order])


def test_worked_examples():
    """After `a` come b, b and c; five words can be predicted."""
    sentences = [["a", "b"], ["a", "b"], ["a", "c"]]
    for method, expected in {
        ("add-one",): {"b": 3 / 8, "a": 1 / 8},
        ("jeffreys-perks",): {"b": 2.5 / 5.5, "a": 0.5 / 5.5},
        ("witten-bell",): {"b": 2 / 5, "c": 1 / 5},
        ("witten-bell", 0.5): {"b": 2 / 4},
        ("absolute", 0.25): {"b": 1.75 / 3},
        ("linear", 0.1): {"b": 0.6},
    }.items():
        probability = plain_lookup(train(sentences, 2, *method))
        assert {word: probability(["a"], word) for word in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", METHODS)
@settings(max_examples=25)
@given(
    small_texts,
    orders,
    st.lists(st.integers(0, 2), max_size=3),
    st.booleans(),
    st.sampled_from([1, 0.3, 1.7, 1e-6, 1e12]),
)
def test_every_context_sums_to_one(name, sentences, order, cutoffs, closed, weight):
    counts = pool([count_ngrams(corpus_of(sentences).limited_to("abcdz"), order)], [weight])
    model = Smoothing(name, cutoffs=tuple(sorted(cutoffs)), closed=closed)(counts)
    assert_sums_to_one(model, 1e-4)
    assert (model.logp[0][0] <= NEVER) == closed
    assert np.all(model.logp[0][2:] > -60)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("times", [1, 20], ids=["four sentences", "no singletons"])
def test_a_tiny_text_trains_and_forbids_nothing(name, times, caplog):
    sentences = [line.split() for line in ("the cat sat", "a dog ran", "we left", "it rained all day")] * times
    assert 1 < perplexity(train(sentences, 3, name), [["the", "dog", "left"]]) < 500
    estimates = "kneser-ney" in name or name in ("good-turing", "absolute", "linear")
    assert ("no estimate of the discounts" in caplog.text) == estimates


def test_cut_offs_drop_just_the_rare_ngrams():
    model = train(zipf_text(0), 4, cutoffs=(1, 2))
    kept = {gram for gram in spelled(model, model.logp) if len(gram) > 1}
    assert kept == {gram for n in (2, 3, 4) for gram, c in plain_counts(zipf_text(0), n).items() if c > min(n - 1, 2)}


@pytest.mark.parametrize("name", DEFINED)
def test_a_count_that_is_nearly_whole_acts_nearly_so(name):
    counts = count_ngrams(corpus_of(zipf_text(0)), 3)
    whole, nearly = (perplexity(Smoothing(name)(pool([counts], [w])), zipf_text(1)) for w in (1, 0.99999))
    assert nearly != whole
    assert nearly == pytest.approx(whole, rel=0.01)


@pytest.mark.parametrize("name", METHODS)
def test_a_count_that_is_nearly_zero_acts_nearly_so(name):
    one, other = (
        count_ngrams(corpus_of(zipf_text(seed)).limited_to(f"w{n}" for n in range(300)), 3) for seed in (0, 1)
    )
    alone, pooled = (
        Smoothing(name)(counts, corpus_of(zipf_text(2))) for counts in (one, pool([one, other], [1, 1e-9]))
    )
    assert perplexity(pooled, zipf_text(1)) == pytest.approx(perplexity(alone, zipf_text(1)), rel=0.01)


def test_backing_off_gives_the_unknown_word_all_that_the_unigrams_leave():
    model = train([[f"w{n}", "a", "a"] for n in range(9999)], 1, "witten-bell")
    assert math.exp(model.logp[0][0]) == pytest.approx(10001 / (4 * 9999 + 10001), rel=1e-5)


def test_interpolation_weights_follow_the_text():
    """The words of a Zipf text are independent, so its longer n-grams mislead; those of a repeated text do not."""
    counts = count_ngrams(corpus_of(zipf_text(0)), 3)
    method = Smoothing("jelinek-mercer")
    unigram = perplexity(train(zipf_text(0), 1), zipf_text(2))
    for held_out in (None, corpus_of(zipf_text(1))):
        assert perplexity(method(counts, held_out), zipf_text(2)) < 1.03 * unigram
    assert perplexity(method(counts, corpus_of(zipf_text(0))), zipf_text(0)) < 0.5 * unigram
    assert perplexity(train(zipf_text(0) * 3, 3, "jelinek-mercer"), zipf_text(0)) < 0.5 * unigram
