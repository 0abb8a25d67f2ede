"""Posteriors and MBR decoding, against enumerating every path."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from relisten.decoder.first_pass.sphinx.calibration import calibrated_confidences
from relisten.decoder.lattice.confusion_network import align_to_words, mbr_network
from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.posteriors import arc_posteriors, prune_lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.decision import decide_by_mbr
from support.lattices import every_path, random_lattice, spelled

seeds = st.integers(0, 10**6)
PLAIN = Weights(language=1, word=0)


def paths_and_probabilities(lattice, scores):
    paths = list(every_path(lattice))
    probabilities = np.exp([scores[path].sum() for path in paths])
    return paths, probabilities / probabilities.sum()


def of_sentences(probabilities):
    """A lattice with a branch for each sentence of three words."""
    words = sorted({word for sentence in probabilities for word in sentence.split()})
    arcs = [
        (2 + 2 * i + k - 1 if k else 0, 2 + 2 * i + k if k < 2 else 1, words.index(word), np.log(probability) / 3)
        for i, (sentence, probability) in enumerate(probabilities.items())
        for k, word in enumerate(sentence.split())
    ]
    source, target, word, acoustic = zip(*arcs, strict=True)
    times = [0, 3, *[1, 2] * len(probabilities)]
    return Lattice.from_arcs(words, times, source=source, target=target, word=word, acoustic=acoustic, start=0, end=1)


@given(seeds)
def test_an_arcs_posterior_is_that_of_the_paths_through_it(seed):
    lattice = random_lattice(seed)
    expected = np.zeros(len(lattice.word))
    for path, probability in zip(*paths_and_probabilities(lattice, lattice.acoustic / 10), strict=True):
        expected[path] += probability
    assert arc_posteriors(lattice, lattice.acoustic / 10) == pytest.approx(expected)


@given(seeds, st.floats(0, 1))
def test_pruning_leaves_whole_paths(seed, least):
    lattice = random_lattice(seed)
    posteriors = arc_posteriors(lattice, lattice.acoustic / 10)
    smaller, kept = prune_lattice(lattice, posteriors, least)
    posteriors = posteriors[kept]
    assert {arc for path in every_path(smaller) for arc in path} == set(range(len(posteriors))) != set()


@given(seeds)
def test_each_bin_of_a_network_sums_to_one(seed):
    lattice = random_lattice(seed)
    network = mbr_network(lattice, arc_posteriors(lattice, lattice.acoustic / 10), np.array([0, 1], np.int32))
    assert network.posterior.sum(axis=1) == pytest.approx(1)


def test_the_consensus_can_be_a_sentence_that_no_path_has():
    lattice = of_sentences({"a b c": 0.4, "a d x": 0.3, "a d y": 0.3})
    assert best_paths(lattice, PLAIN)[0].text == "a b c"
    first, second = decide_by_mbr(lattice, PLAIN, calibrated_confidences, 2).hypotheses
    assert (first.text, second.text) == ("a d c", "a b c")
    assert [(word.start, word.end) for word in first.words] == [(0, 1), (1, 2), (2, 3)]
    assert first.words[0].confidence > first.words[1].confidence > second.words[1].confidence
    network = align_to_words(lattice, arc_posteriors(lattice, lattice.acoustic), np.array([0, 3, 2], np.int32))
    assert network.posterior[network.word_cells()] == pytest.approx([1, 0.6, 0.4])


def test_the_consensus_expects_fewer_errors_than_the_best_path():
    """In total, since the recursion minimises only a bound on the risk."""
    risks = np.zeros(2)
    for lattice in map(random_lattice, range(300)):
        scores = lattice.acoustic / 30
        paths, probabilities = paths_and_probabilities(lattice, scores)
        best = lattice.word[paths[probabilities.argmax()]]
        network = mbr_network(lattice, arc_posteriors(lattice, scores), best[best != PAUSE])
        for i, words in enumerate((best[best != PAUSE], network.columns[network.chosen[1::2]])):
            text = [lattice.words[word] for word in words]
            risks[i] += probabilities @ [Levenshtein.distance(text, spelled(lattice, path)) for path in paths]
    assert risks[1] < 0.98 * risks[0]


@given(seeds)
def test_a_decision_is_well_formed(seed):
    hypotheses = decide_by_mbr(random_lattice(seed), Weights(word=5), calibrated_confidences, 3).hypotheses
    assert len({one.text for one in hypotheses}) == len(hypotheses)
    for one in hypotheses:
        times = [time for word in one.words for time in (word.start, word.end)]
        assert times == sorted(times)
        assert all(0 <= word.confidence <= 1 for word in one.words)
