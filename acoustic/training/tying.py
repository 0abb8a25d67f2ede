"""Ties the states of triphones with decision trees, whose leaves become the model's senones.

sphinxtrain grows a tree for each state of each phone. Ours has one for all the tones of a vowel, and may ask about the
tone, so a rare tone borrows from the others.
"""

import heapq
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.training.definition import CENTRE, LEFT, RIGHT, STATE, STATES_PER_PHONE, base_phone
from relisten.acoustic.training.moments import frame_counts, log_likelihood, pool_moments
from relisten.lm.arrays import Doubles, Longs

_MIN_LEAF_FRAMES = 100
_MAX_TONES_IN_A_QUESTION = 3


class _Split(NamedTuple):
    """A way to split a `leaf`: is the phone in a `column` of the triphone within the phone set `question`?

    Those for which it is go to a new leaf. `loss` is the negated gain in log likelihood, so that a heap has the best
    split first. `rows` are the leaf's contexts.
    """

    loss: float
    leaf: int
    column: int
    question: int
    rows: Longs


class DecisionTrees:
    """A tree for each state of each base phone. They grow together, best split first, to `max_leaves` in all.

    `contexts` has a row for each triphone state in the training data, and `moments` has that state's statistics.
    """

    def __init__(self, phones: Sequence[str], contexts: Longs, moments: Doubles, max_leaves: int) -> None:
        self._base_of_phone = np.unique([base_phone(phone) for phone in phones], return_inverse=True)[1]
        self._questions = _make_questions(phones, self._base_of_phone, contexts, moments)
        self._contexts = contexts
        self._moments = moments
        self._root_count = int(self._base_of_phone.max() + 1) * STATES_PER_PHONE
        self._splits: list[_Split] = []
        self._grow(max_leaves)

    @property
    def leaf_count(self) -> int:
        """The number of leaves in all the trees."""
        return self._root_count + len(self._splits)

    def leaves(self, triphones: Longs) -> Longs:
        """Return triphones x states: the leaf of each state, whether or not the training data had that triphone."""
        roots = self._base_of_phone[triphones[:, CENTRE], None] * STATES_PER_PHONE + np.arange(STATES_PER_PHONE)
        leaves: Longs = roots.ravel()
        members = {leaf: np.flatnonzero(leaves == leaf) for leaf in range(self._root_count)}
        for new_leaf, split in enumerate(self._splits, self._root_count):
            states = members[split.leaf]
            answers = self._questions[split.question, triphones[states // STATES_PER_PHONE, split.column]]
            members[split.leaf] = states[~answers]
            members[new_leaf] = states[answers]
            leaves[members[new_leaf]] = new_leaf
        return leaves.reshape(-1, STATES_PER_PHONE)

    def _grow(self, max_leaves: int) -> None:
        roots = self._base_of_phone[self._contexts[:, CENTRE]] * STATES_PER_PHONE + self._contexts[:, STATE]
        candidates = [self._best_split(leaf, np.flatnonzero(roots == leaf)) for leaf in range(self._root_count)]
        heapq.heapify(candidates)
        while self.leaf_count < max_leaves and candidates[0].loss < 0:
            split = heapq.heappop(candidates)
            new_leaf = self.leaf_count
            self._splits.append(split)
            answers = self._questions[split.question, self._contexts[split.rows, split.column]]
            heapq.heappush(candidates, self._best_split(split.leaf, split.rows[~answers]))
            heapq.heappush(candidates, self._best_split(new_leaf, split.rows[answers]))

    def _best_split(self, leaf: int, rows: Longs) -> _Split:
        """Try every question on each of the three phones. A split that leaves too few frames gains nothing."""
        moments = self._moments[rows]
        total = moments.sum(axis=0)
        # Columns x questions x moments.
        yes = np.stack([self._questions[:, self._contexts[rows, column]] @ moments for column in (LEFT, CENTRE, RIGHT)])
        no = total - yes
        gains = log_likelihood(yes) + log_likelihood(no) - log_likelihood(total)
        gains[np.minimum(frame_counts(yes), frame_counts(no)) < _MIN_LEAF_FRAMES] = 0
        column, question = divmod(int(gains.argmax()), len(self._questions))
        return _Split(loss=-float(gains[column, question]), leaf=leaf, column=column, question=question, rows=rows)


def _make_questions(
    phones: Sequence[str], base_of_phone: Longs, contexts: Longs, moments: Doubles
) -> NDArray[np.bool_]:
    """Return sets of phones, as questions x phones: those with some tones, and those that sound alike in a state."""
    tone_of_phone = np.array([phone.removeprefix(base_phone(phone)) for phone in phones])
    tones = sorted(set(tone_of_phone.tolist()) - {""})
    questions = [
        np.isin(tone_of_phone, chosen)
        for size in range(1, _MAX_TONES_IN_A_QUESTION + 1)
        for chosen in combinations(tones, size)
    ]
    for state in range(STATES_PER_PHONE):
        rows = contexts[:, STATE] == state
        by_base = pool_moments(moments[rows], base_of_phone[contexts[rows, CENTRE]], base_of_phone.max() + 1)
        equally_weighted = by_base / np.maximum(frame_counts(by_base)[:, None], 1)
        questions += [np.isin(base_of_phone, cluster) for cluster in _cluster_bottom_up(equally_weighted)]
    return np.unique(questions, axis=0)


def _cluster_bottom_up(moments: Doubles) -> list[list[int]]:
    """Return every cluster on the way from single rows to two, each time merging the pair that loses least by it."""
    clusters = [[row] for row in range(len(moments))]
    all_clusters = list(clusters)
    while len(clusters) > 2:
        sums = np.array([moments[cluster].sum(axis=0) for cluster in clusters])
        apart = log_likelihood(sums)
        losses = apart[:, None] + apart - log_likelihood(sums[:, None] + sums)
        np.fill_diagonal(losses, np.inf)
        first, second = sorted(divmod(int(losses.argmin()), len(clusters)))
        clusters[first] = clusters[first] + clusters.pop(second)
        all_clusters.append(clusters[first])
    return all_clusters
