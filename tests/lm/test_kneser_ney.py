import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.lm.corpus import START, Corpus
from relisten.lm.counts import count_ngrams
from relisten.lm.hashed import HashedTable
from relisten.lm.ngrams import BackoffModel
from support.language_models import PlainKneserNey, plain_counts, small_texts, train, word_scores, zipf_text

orders = st.integers(1, 9)


def assert_matches_the_definition(sentences, order, queries):
    table, plain = HashedTable.from_model(train(sentences, order)), PlainKneserNey(sentences, order)
    for query in queries:
        words = ["<s>", *query, "</s>"]
        expected = [math.log(plain.probability(words[:i], words[i])) for i in range(1, len(words))]
        assert word_scores(table, words[1:]) == pytest.approx(expected, abs=1e-4)
    return plain


@given(small_texts, orders)
def test_counts_equal_plain_counting(sentences, order):
    counts = count_ngrams(Corpus.from_documents([sentences]), order)
    speller = BackoffModel(counts.words, counts.levels, [], [])
    for length, values in enumerate(counts.counts, 1):
        grams = [tuple(counts.words[word] for word in ids) for ids in speller.spell(length, np.arange(len(values)))]
        assert {gram: n for gram, n in zip(grams, values, strict=True) if n} == plain_counts(sentences, length)


@given(small_texts, small_texts, orders)
def test_small_texts_match_the_definition(sentences, others, order):
    assert_matches_the_definition(sentences, order, sentences[:3] + others[:3])


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_estimated_discounts_match_the_definition(order):
    plain = assert_matches_the_definition(zipf_text(0), order, zipf_text(0)[:30] + zipf_text(1)[:30])
    assert plain.discounts[order] != [0, 0.5, 1, 1.5]


@given(small_texts, orders, st.integers(1, 3))
def test_every_context_sums_to_one(sentences, order, cutoff):
    table = HashedTable.from_model(train(sentences, order, [cutoff] * (order - 1)))
    predictable = np.delete(np.arange(len(table.words), dtype=np.int32), START)
    state = table.start()[None]
    for word in table.word_ids([*sentences[0], "unheard", *sentences[-1]]):
        logp, _ = table.score(state.repeat(len(predictable), axis=0), predictable)
        assert np.exp(logp).sum() == pytest.approx(1, abs=1e-5)
        _, state = table.score(state, np.array([word], np.int32))


def test_documents_keep_their_bounds():
    corpus = Corpus.from_documents([[["b", "a"], ["a"]], [["<s>", "b", "</s>"]]])
    parts = np.split(np.array(corpus.words)[corpus.tokens], corpus.documents[1:-1])
    assert [" ".join(part) for part in parts] == ["<s> b a </s> <s> a </s>", "<s> b </s>"]
