"""The parts of training that are our own arithmetic."""

import itertools

import numpy as np
import pytest

from relisten.acoustic.training.definition import possible_triphones, utterance_triphones
from relisten.acoustic.training.transform import ClassStatistics, fit_mllt
from relisten.acoustic.training.tying import DecisionTrees


def test_mllt_finds_the_axes_that_all_classes_share():
    random = np.random.default_rng(0)
    mixing = random.normal(size=(4, 4))
    covariances = np.array([mixing @ np.diag(random.uniform(0.1, 4, 4)) @ mixing.T for _ in range(9)])
    rows = fit_mllt(covariances, np.ones(9))
    for turned in rows @ covariances @ rows.T:
        assert turned / np.sqrt(np.outer(turned.diagonal(), turned.diagonal())) == pytest.approx(np.eye(4), abs=0.01)


def test_lda_keeps_the_direction_that_tells_classes_apart_however_small_it_is():
    random = np.random.default_rng(0)
    classes = random.integers(0, 3, 9000)
    features = random.normal(size=(9000, 9)) * 5
    features[:, 4] = classes + random.normal(size=9000) * 0.1
    statistics = ClassStatistics(4, 1)
    statistics.add(features, classes)
    values = (features @ statistics.fit_transform(1).T).ravel()
    assert abs(np.corrcoef(values, features[:, 4])[0, 1]) > 0.999
    assert values[classes == 0].var() == pytest.approx(1, abs=0.1)


def test_trees_find_the_planted_splits_and_place_unseen_triphones():
    """The vowel's first state depends on the nasals before it, and its last on the tone."""
    phones = ["M", "N", "T", "K", "A0", "A1", "A2"]
    contexts = np.array(list(itertools.product(range(4), range(7), range(4), range(3))))
    left, phone, _, state = contexts.T
    seen = ~((left == 1) & (phone == 6))
    means = np.where(
        phone < 4,
        np.array([-9, -8.5, 9, 8.5, 0, 0, 0])[phone],
        (state == 0) * (left < 2) * 3 + (state == 2) * (phone == 5) * 2,
    )
    moments = 100.0 * np.column_stack((np.ones(len(means)), means, means**2 + 1))
    trees = DecisionTrees(phones, contexts[seen], moments[seen], 5 * 3 + 2)
    leaves = trees.leaves(contexts)[np.arange(len(contexts)), state]
    assert len(set(leaves)) == trees.leaf_count == 17
    assert all(len(set(means[leaves == leaf])) == 1 for leaf in range(17))


def test_every_run_of_words_has_its_triphones():
    words = [[1, 2], [3], [4, 2, 5]]
    silence = 0
    possible = {tuple(row[:3]) for row in possible_triphones(words, 6, silence)}
    runs = itertools.product([*words, [silence]], repeat=3)
    assert {
        tuple(row[:3]) for run in runs for row in utterance_triphones(run, silence) if row[1] != silence
    } <= possible
    assert (5, 2, 1) not in possible
    assert utterance_triphones(words, silence)[:, 3].tolist() == [1, 2, 3, 1, 0, 2]
