import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.lm.counting import count_ngrams
from relisten.lm.formats.tables import read_model
from relisten.lm.mixing import fit_weights, mix
from relisten.lm.smoothing.methods import Smoothing
from support.language_models import assert_sums_to_one, corpus_of, plain_lookup, small_texts, spelled, train, zipf_text


@given(small_texts, small_texts, st.integers(1, 4), st.integers(1, 4), st.floats(0.01, 0.99))
def test_a_mixture_is_the_weighted_sum_and_sums_to_one(one, other, order, other_order, weight):
    limited = Smoothing()(count_ngrams(corpus_of(one).limited_to("abc"), order))
    models = limited, train([[word.replace("a", "z") for word in words] for words in other], other_order)
    mixed, (first, second) = mix(models, [weight, 1 - weight]), map(plain_lookup, models)
    listed = spelled(mixed, mixed.logp)
    assert listed.keys() == {gram for model in models for gram in spelled(model, model.logp)}
    for (*history, word), logp in listed.items():
        seen = [[before if before in model.words else "<unk>" for before in history] for model in models]
        expected = weight * first(seen[0], word) + (1 - weight) * second(seen[1], word)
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
    for history in list(spelled(mixed, mixed.logp[:-1]))[::13]:
        assert sum(probability(history, word) for word in mixed.words if word != "<s>") == pytest.approx(1, abs=1e-4)
