"""Grid search of the rescoring weights for the fewest word errors, with a cross-validated estimate of the gain."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from relisten.common.progress import log
from relisten.decoder.lattice.weights import WeightGrid, Weights
from relisten.lm.arrays import Bools, Longs

AnyWeights = TypeVar("AnyWeights", bound=Weights)

_FOLDS = 5
# Factors of the language weight, for scores whose scale is known and for those whose scale is not.
_NEAR_FACTORS = (0.6, 0.7, 0.85, 1, 1.15, 1.3, 1.5, 1.8)
_FAR_FACTORS = tuple(2 ** (step / 2) for step in range(-8, 9))
# Changes of the word bonus, in units of the language weight.
_WORD_STEPS = (-4, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3)
_UNKNOWN_VALUES = (0.0, -2.0, -4.0, -8.0, -12.0)
_KEEP_VALUES = (0.0, 0.25, 0.5, 0.75, 1.0)


@dataclass(frozen=True)
class Tuning:
    """The result of `tune`: the corpus's WER `before` and `after`, and the weights chosen.

    `after` flatters, as the weights were fitted to it. In `held_out`, each fifth of the corpus has the weights that the
    rest would choose; it is None for fewer than five recordings.
    """

    before: float
    after: float
    held_out: float | None
    weights: dict[str, float | None]


def grid_around(start: Weights, *, wide: bool, with_keep: bool) -> WeightGrid:
    """A grid around some weights. A `wide` one has language weights from a sixteenth to sixteen times theirs."""
    scale = start.language or 1
    relative_bonus = start.word / scale
    pairs = [
        [(_round(scale * factor), _round(scale * factor * (relative_bonus + step))) for step in _WORD_STEPS]
        for factor in (_FAR_FACTORS if wide else _NEAR_FACTORS)
    ]
    others = {"unknown": _UNKNOWN_VALUES}
    if with_keep:
        others["keep"] = _KEEP_VALUES
    return WeightGrid(pairs, others)


def search_weights(
    errors: Callable[[AnyWeights], Longs], start: AnyWeights, grid: WeightGrid, reference_words: int
) -> tuple[AnyWeights, Tuning]:
    """Find the best weights, and report their gain. `errors` counts those of each utterance, and should be cached."""
    utterance_count = len(errors(start))
    best = best_weights(errors, start, grid, np.ones(utterance_count, np.bool_))
    before = int(errors(start).sum()) / reference_words
    after = int(errors(best).sum()) / reference_words
    held_out = None
    if utterance_count >= _FOLDS:
        folds = np.arange(utterance_count) * _FOLDS // utterance_count
        held_out_errors = 0
        for fold in range(_FOLDS):
            fitted_on_the_rest = best_weights(errors, start, grid, folds != fold)
            held_out_errors += int(errors(fitted_on_the_rest)[folds == fold].sum())
        held_out = held_out_errors / reference_words
    if best != start and (held_out is None or held_out >= before):
        log.warning("the gain may be chance, as held-out speech does not confirm it; tune on more speech")
    return best, Tuning(before, after, held_out, best.as_json())


def best_weights(
    errors: Callable[[AnyWeights], Longs], start: AnyWeights, grid: WeightGrid, utterances: Bools
) -> AnyWeights:
    """The best weights for the marked `utterances`: `start`, unless others do better.

    The grid's error counts are smoothed, since one point's luck says little about new speech.
    """

    def total_errors(weights: AnyWeights) -> int:
        return int(errors(weights)[utterances].sum())

    candidates = [replace(start, language=language, word=word) for row in grid.pairs for language, word in row]
    totals = np.reshape([total_errors(weights) for weights in candidates], (len(grid.pairs), -1))
    best = candidates[int(_smooth(totals).argmin())]
    for name, values in grid.others.items():
        changes: list[dict[str, Any]] = [{name: value} for value in values]
        best = min([best, *(replace(best, **change) for change in changes)], key=total_errors)
    return min(start, best, key=total_errors)


def _smooth(totals: Longs) -> Longs:
    """Convolve a grid with 1, 2, 1 along both axes. Its edges are repeated outwards."""
    padded = np.pad(totals, 1, "edge")
    down = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    smoothed: Longs = down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]
    return smoothed


def _round(weight: float) -> float:
    """Round to three significant digits."""
    return float(f"{weight:.3g}")
