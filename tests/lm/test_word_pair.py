"""Tests the word-pair grammar and the branching factor."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten import Branching
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.transforms.pruning import prune
from relisten.lm.word_pair import branching, word_pair
from support.language_models import assert_sums_to_one, corpus_of, plain_lookup, small_texts

# a is seen 3 times, b 4, c once and </s> 3 times.
COUNTS = count_ngrams(corpus_of([list("abb"), list("acb"), list("ab")]), 2)


def test_successors_share_by_their_own_frequency():
    strict, floored = (plain_lookup(word_pair(COUNTS, floor)) for floor in (0, 0.3))
    assert [strict(["a"], word) for word in "bca"] == pytest.approx([4 / 5, 1 / 5, 0], abs=1e-7)
    assert strict(["a"], "a") < 1e-90
    assert [floored(["a"], word) for word in "bca"] == pytest.approx([0.7 * 4 / 5, 0.7 / 5, 0.3 * 3 / 7])


@given(small_texts, st.sampled_from([None, 0, 0.2]))
def test_every_context_sums_to_one(sentences, floor):
    assert_sums_to_one(word_pair(count_ngrams(corpus_of(sentences), 2), floor))


def test_pruning_nothing_leaves_a_grammar_strict():
    assert plain_lookup(prune(word_pair(COUNTS, 0)))(["a"], "a") < 1e-90


def test_branching():
    assert branching(COUNTS) == Branching(
        words=3,
        pairs=4,
        mean=4 / 3,
        median=1,
        most=2,
        busiest="a",
        first_words=1,
        last_words=1,
        histogram=((1, 2), (2, 1)),
    )
