"""Tests linear interpolation of back-off models, and the fitting of its weights."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.lm.formats.tables import read_model
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixing import fit_weights, mix, uniform_model
from relisten.lm.transforms.text_weight import fit_text_weight, max_text_weight
from support.language_models import assert_sums_to_one, corpus_of, plain_lookup, small_texts, spelled, train, zipf_text


@given(small_texts, small_texts, st.integers(1, 4), st.integers(1, 4), st.floats(0.01, 0.99))
def test_a_mixture_is_the_weighted_sum_and_sums_to_one(one, other, order, other_order, weight):
    limited = Smoothing()(count_ngrams(corpus_of(one).limited_to("abc"), order))
    respelled = [[word.replace("a", "z") for word in words] for words in other]
    models = [limited, train(respelled, other_order)]
    mixed = mix(models, [weight, 1 - weight])
    first, second = map(plain_lookup, models)
    listed = spelled(mixed, mixed.logp)
    assert listed.keys() == {gram for model in models for gram in spelled(model, model.logp)}
    for (*history, word), logp in listed.items():
        seen = [[before if before in model.words else "<unk>" for before in history] for model in models]
        expected = weight * first(seen[0], word) + (1 - weight) * second(seen[1], word)
        assert np.exp(logp) == pytest.approx(expected, rel=1e-4, abs=1e-20)
    assert_sums_to_one(mixed)


@given(small_texts, small_texts, st.floats(0.1, 2))
def test_weights_that_follow_the_context_still_sum_to_one(one, other, sharpness):
    assert_sums_to_one(mix([train(one, 3), train(other, 2), uniform_model(["a", "new"])], [0.3, 0.6, 0.1], sharpness))


def test_a_context_sways_the_weights_by_its_probability():
    models = train(zipf_text(0), 3), train([words[::-1] for words in zipf_text(1)], 3)
    history = ("w0", "w1")
    word = "w0"
    lookups = [plain_lookup(model) for model in models]
    weights = np.array([0.2, 0.8]) * [(one((), "w0") * one(("w0",), "w1")) ** 0.5 for one in lookups]
    expected = weights @ [one(history, word) for one in lookups] / weights.sum()
    assert plain_lookup(mix(models, [0.2, 0.8], 0.5))(history, word) == pytest.approx(expected, rel=1e-5)


def test_a_texts_weight_is_fitted_on_parts_held_out_of_it():
    """On its own sentences the text's model would always win."""
    base = HashedTable.from_model(train(zipf_text(0, 8000), 3))
    text = zipf_text(1)
    assert fit_text_weight(corpus_of(text), base) < 0.35
    assert fit_text_weight(corpus_of([sorted(words) for words in text]), base) > 0.7
    assert fit_text_weight(corpus_of(text[:15]), base) is None


def test_a_narrow_text_may_weigh_less_than_a_broad_one():
    base = train(zipf_text(0, 4000), 2)
    text = zipf_text(1, 4000)
    assert max_text_weight(corpus_of([["w0", "w1", "w2"]]), base) < 0.2 < 0.8 < max_text_weight(corpus_of(text), base)


def test_fitted_weights_find_the_proportion_of_each_source():
    texts = zipf_text(0), [[f"x{word}" for word in words] for words in zipf_text(1)]
    held_out = corpus_of(texts[0][:300] + texts[1][:100] + [["unheard"]])
    assert fit_weights([train(text, 2) for text in texts], held_out) == pytest.approx([0.75, 0.25], abs=0.03)


def test_other_toolkits_models_mix(data):
    names = "an4.lm", "quicklm.lm", "irstlm-bigram.arpa.gz", "irstlm-unigram.arpa.gz"
    mixed = mix([read_model(data / "formats/arpa" / name) for name in names], [0.25] * 4)
    probability = plain_lookup(mixed)
    for history in list(spelled(mixed, mixed.logp[:-1]))[::13]:
        assert sum(probability(history, word) for word in mixed.words if word != "<s>") == pytest.approx(1, abs=1e-4)
