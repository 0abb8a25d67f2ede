"""Search a few weights for the fewest word errors, and say how far the gain holds on other utterances."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from relisten.common.progress import log
from relisten.decoder.lattice.weights import Weights
from relisten.lm.arrays import Bools, Longs

Tuned = TypeVar("Tuned", bound=Weights)

_FOLDS = 5


@dataclass(frozen=True)
class Axes:
    """A `grid` of the language and the word weight; and then the values to try of `others`, by name."""

    grid: Sequence[Sequence[tuple[float, float]]]
    others: Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Tuning:
    """The corpus's WER `before` and `after`, and the weights chosen.

    `after` flatters, as the weights were fitted to it. In `held_out`, each fifth of the corpus has the weights that the
    rest would choose; it is None for fewer than five recordings.
    """

    before: float
    after: float
    held_out: float | None
    weights: dict[str, float | None]


def searched(errors: Callable[[Tuned], Longs], start: Tuned, axes: Axes, words: int) -> tuple[Tuned, Tuning]:
    """`errors` gives those in each utterance, and should keep its results. The references have so many `words`."""
    count = len(errors(start))
    best = best_weights(errors, start, axes, np.ones(count, np.bool_))
    held_out = None
    before, after = (int(errors(weights).sum()) / words for weights in (start, best))
    if count >= _FOLDS:
        folds = np.arange(count) * _FOLDS // count
        parts = (errors(best_weights(errors, start, axes, folds != k))[folds == k].sum() for k in range(_FOLDS))
        held_out = int(sum(parts)) / words
    if best != start and (held_out is None or held_out >= before):
        log.warning("the gain may be chance, as held-out speech does not confirm it; tune on more speech")
    return best, Tuning(before, after, held_out, vars(best).copy())


def best_weights(errors: Callable[[Tuned], Longs], start: Tuned, axes: Axes, utterances: Bools) -> Tuned:
    """`start`, unless others do better. The grid is smoothed, since one point's luck says little about new speech."""

    def total(weights: Tuned) -> int:
        return int(errors(weights)[utterances].sum())

    grid = [replace(start, language=language, word=word) for row in axes.grid for language, word in row]
    padded = np.pad(np.reshape([total(weights) for weights in grid], (len(axes.grid), -1)), 1, "edge")
    across = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    best: Tuned = grid[(across[:, :-2] + 2 * across[:, 1:-1] + across[:, 2:]).argmin()]
    for name, values in axes.others.items():
        best = min([best, *(replace(best, **{name: value}) for value in values)], key=total)
    return min(start, best, key=total)
