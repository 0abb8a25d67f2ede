"""Lattice expansion and n-best search, against scoring every path."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relisten import Word
from relisten.decoder.lattice.graph import PAUSE
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import SPHINX_WEIGHTS, Weights
from relisten.decoder.second_pass.expansion import rescore
from relisten.lm.table.hashed import HashedTable
from support.language_models import small_texts, train
from support.lattices import exhaustive_scores, lattice_of, random_lattice

seeds = st.integers(0, 10**6)


@settings(max_examples=200)
@given(seeds, small_texts, st.integers(1, 9), st.sampled_from([Weights(), SPHINX_WEIGHTS]))
def test_the_n_best_equal_exhaustive_search(seed, sentences, order, weights):
    lattice = random_lattice(seed)
    table = HashedTable.from_model(train(sentences, order))
    expected = exhaustive_scores(lattice, table, weights)
    found = best_paths(rescore(lattice, table, weights, beam=1e9, most_paths=10**4), weights, 8)
    assert [path.score for path in found] == pytest.approx([score for _, score in expected[:8]], abs=1e-2)
    assert [dict(expected)[path.text] for path in found] == pytest.approx([path.score for path in found], abs=1e-2)
    assert len({path.text for path in found}) == len(found)


@given(seeds, small_texts, st.floats(0, 50), st.integers(1, 3))
def test_a_narrow_search_still_finds_a_real_path(seed, sentences, beam, most_paths):
    lattice = random_lattice(seed)
    table = HashedTable.from_model(train(sentences, 3))
    (found,) = best_paths(rescore(lattice, table, SPHINX_WEIGHTS, beam, most_paths), SPHINX_WEIGHTS)
    assert found.score <= dict(exhaustive_scores(lattice, table, SPHINX_WEIGHTS))[found.text] + 1e-2


@pytest.mark.parametrize(("order", "beam", "first"), [(5, 80, "b"), (3, 80, "a"), (5, 0, "a")])
def test_a_long_history_overturns_the_acoustics_across_a_pause(order, beam, first):
    table = HashedTable.from_model(train([list("bxyd"), list("axyc")] * 9, order))
    arcs = [(0, 1, 0, -1), (0, 1, 1, -5), (1, 2, 2, 0), (2, 3, PAUSE, 0), (3, 4, 3, 0), (4, 5, 4, 0)]
    (best,) = best_paths(rescore(lattice_of("abxyd", arcs, 6), table, SPHINX_WEIGHTS, beam), SPHINX_WEIGHTS)
    assert best.words == (Word(first, 0, 1), Word("x", 1, 2), Word("y", 3, 4), Word("d", 4, 5))


def test_a_planted_path_is_recovered_from_a_lattice_that_outgrows_the_first_buffers():
    random = np.random.default_rng(0)
    table = HashedTable.from_model(train(random.choice(list("abcd"), (300, 20)).tolist(), 4))
    planted = random.integers(4, size=2000)
    arcs = [(at, at + 1, word, -40.0 * (word != right)) for at, right in enumerate(planted) for word in range(4)]
    rescored = rescore(lattice_of("abcd", arcs, 2001), table, Weights(), beam=200)
    assert len(rescored.source) > 1 << 17
    assert best_paths(rescored, Weights())[0].text.split() == ["abcd"[word] for word in planted]


def test_any_model_plugs_into_the_search():
    class Alternating:
        """Prefers odd ids at odd positions, which no n-gram can express."""

        def word_ids(self, words):
            return np.arange(3, 3 + len(words), dtype=np.int32)

        def start(self):
            return np.ones(1, np.int32)

        def score(self, states, words):
            return np.where(states[:, 0] == words % 2, -0.1, -3).astype(np.float32), 1 - states

    lattice = lattice_of("ab", [(at, at + 1, word, -word) for at in range(4) for word in range(2)], 5)
    assert best_paths(rescore(lattice, Alternating(), Weights()), Weights())[0].text == "a b a b"
    without_lm = replace(Weights(), language=0)
    assert best_paths(rescore(lattice, Alternating(), without_lm), without_lm)[0].text == "a a a a"
