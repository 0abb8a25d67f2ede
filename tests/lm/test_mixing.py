import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.lm.formats.tables import read_model
from relisten.lm.mixing import fit_weights, mix
from support.language_models import assert_sums_to_one, corpus_of, plain_lookup, small_texts, spelled, train, zipf_text


@given(small_texts, small_texts, st.integers(1, 4), st.integers(1, 4), st.floats(0.01, 0.99))
def test_a_mixture_is_the_weighted_sum_and_sums_to_one(one, other, order, other_order, weight):
    models = train(one, order), train([[word.replace("a", "z") for word in words] for words in other], other_order)
    mixed, (first, second) = mix(models, [weight, 1 - weight]), map(plain_lookup, models)
    listed = spelled(mixed, mixed.logp)
    assert listed.keys() == {gram for model in models for gram in spelled(model, model.logp)}
    for (*history, word), logp in listed.items():
        expected = weight * first(history, word) + (1 - weight) * second(history, word)
        assert np.exp(logp) == pytest.approx(expected, rel=1e-4, abs=1e-20)
    assert_sums_to_one(mixed)


def test_fitted_weights_find_the_share_of_each_source():
    texts = zipf_text(0), [[f"x{word}" for word in words] for words in zipf_text(1)]
    held_out = corpus_of(texts[0][:300] + texts[1][:100] + [["unheard"]])
    assert fit_weights([train(text, 2) for text in texts], held_out) == pytest.approx([0.75, 0.25], abs=0.03)


def test_other_toolkits_models_mix(data):
    names = "an4.lm", "quicklm.lm", "irstlm-bigram.arpa.gz", "irstlm-unigram.arpa.gz"
    mixed = mix([read_model(data / "formats/arpa" / name) for name in names], [0.25] * 4)
    probability = plain_lookup(mixed)
    for history in list(spelled(mixed, mixed.logp[:-1]))[::40]:
        assert sum(probability(history, word) for word in mixed.words) == pytest.approx(1, abs=1e-4)
