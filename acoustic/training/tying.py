"""Tie the states of triphones with decision trees.

sphinxtrain grows a tree for each phone. Ours has one for all the tones of a vowel, and may ask about the tone, so a
rare tone borrows from the others.
"""

import heapq
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.training.definition import STATES, toneless
from relisten.lm.arrays import Doubles, Longs

Flags = NDArray[np.bool_]

_FEWEST_FRAMES = 100
VARIANCE_FLOOR = 0.05


class Trees:
    """Grown to `leaves` at most. `contexts` are left, phone, right and state, and `moments` has a row for each.

    A row of moments is the number of frames, then their sum, then the sum of their squares.
    """

    def __init__(self, phones: Sequence[str], contexts: Longs, moments: Doubles, leaves: int) -> None:
        self._base = np.unique([toneless(phone) for phone in phones], return_inverse=True)[1]
        self._sets = _questions(phones, self._base, contexts, moments)
        self._contexts = contexts
        self._moments = moments
        roots = self._base[contexts[:, 1]] * STATES + contexts[:, 3]
        # Each split, in order: the leaf, and the place and the set that its new sibling has.
        self._splits: list[tuple[int, int, int]] = []
        self.size = int(self._base.max() + 1) * STATES
        waiting = [self._best(leaf, np.flatnonzero(roots == leaf)) for leaf in range(self.size)]
        heapq.heapify(waiting)
        while self.size < leaves and waiting[0][0] < 0:
            _, leaf, place, question, rows = heapq.heappop(waiting)
            self._splits.append((leaf, place, question))
            yes = self._sets[question, contexts[rows, place]]
            heapq.heappush(waiting, self._best(leaf, rows[~yes]))
            heapq.heappush(waiting, self._best(self.size, rows[yes]))
            self.size += 1

    def leaves(self, triphones: Longs) -> Longs:
        """For each state of each, heard or not."""
        found: Longs = (self._base[triphones[:, 1], None] * STATES + np.arange(STATES)).ravel()
        rows = {leaf: np.flatnonzero(found == leaf) for leaf in range(self.size - len(self._splits))}
        for sibling, (leaf, place, question) in enumerate(self._splits, len(rows)):
            yes = self._sets[question, triphones[rows[leaf] // STATES, place]]
            rows[leaf], rows[sibling] = rows[leaf][~yes], rows[leaf][yes]
            found[rows[sibling]] = sibling
        return found.reshape(-1, STATES)

    def _best(self, leaf: int, rows: Longs) -> tuple[float, int, int, int, Longs]:
        """The negated gain of the best split comes first, for the heap."""
        moments = self._moments[rows]
        yes = np.stack([self._sets[:, self._contexts[rows, place]] @ moments for place in range(3)])
        no = moments.sum(axis=0) - yes
        gains = _likelihood(yes) + _likelihood(no) - _likelihood(moments.sum(axis=0))
        gains[np.minimum(yes[..., 0], no[..., 0]) < _FEWEST_FRAMES] = 0
        place, question = divmod(int(gains.argmax()), len(self._sets))
        return -float(gains[place, question]), leaf, place, question, rows


def gaussian(moments: Doubles) -> tuple[Doubles, Doubles]:
    """Means and variances."""
    means, squares = np.split(moments[..., 1:] / np.maximum(moments[..., :1], 1e-9), 2, axis=-1)
    return means, np.maximum(squares - means**2, VARIANCE_FLOOR)


def pooled(moments: Doubles, groups: Longs, count: int) -> Doubles:
    totals = np.zeros((count, moments.shape[1]))
    np.add.at(totals, groups, moments)
    return totals


def _likelihood(moments: Doubles) -> Doubles:
    """But for a constant for each frame."""
    result: Doubles = -0.5 * moments[..., 0] * np.log(gaussian(moments)[1]).sum(axis=-1)
    return result


def _questions(phones: Sequence[str], base: Longs, contexts: Longs, moments: Doubles) -> Flags:
    """Sets of phones: those with some tones, and those that sound alike in one of their states."""
    tones = np.array([phone.removeprefix(toneless(phone)) for phone in phones])
    kinds = sorted(set(tones.tolist()) - {""})
    sets = [np.isin(tones, chosen) for size in (1, 2, 3) for chosen in combinations(kinds, size)]
    for state in range(STATES):
        own = contexts[:, 3] == state
        sums = pooled(moments[own], base[contexts[own, 1]], base.max() + 1)
        sets += [np.isin(base, group) for group in _clusters(sums / np.maximum(sums[:, :1], 1))]
    return np.unique(sets, axis=0)


def _clusters(moments: Doubles) -> list[list[int]]:
    """Every group on the way from single rows to two, when the two that lose least by it are merged each time."""
    groups = [[row] for row in range(len(moments))]
    found = list(groups)
    while len(groups) > 2:
        sums = np.array([moments[group].sum(axis=0) for group in groups])
        loss = _likelihood(sums)[:, None] + _likelihood(sums) - _likelihood(sums[:, None] + sums)
        np.fill_diagonal(loss, np.inf)
        first, second = sorted(divmod(int(loss.argmin()), len(groups)))
        groups[first] = groups[first] + groups.pop(second)
        found.append(groups[first])
    return found
