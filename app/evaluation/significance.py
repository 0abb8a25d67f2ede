"""How far an error rate can be trusted. Utterances are the unit, and a fixed seed makes results repeatable."""

from collections.abc import Iterator, Sequence

import numpy as np

_DRAWS = 10_000
_CELLS_PER_BATCH = 2_000_000


def bootstrap_interval(errors: Sequence[int], words: Sequence[int]) -> tuple[float, float]:
    """The 95% percentile interval of sum(errors) / sum(words). `errors` may be differences between two systems."""
    random = np.random.default_rng(0)
    error_counts = np.array(errors)
    word_counts = np.array(words)
    rates = []
    for shape in _batches(len(errors)):
        drawn = random.integers(len(errors), size=shape)
        rates.append(error_counts[drawn].sum(axis=1) / np.maximum(word_counts[drawn].sum(axis=1), 1))
    low, high = np.quantile(np.concatenate(rates), [0.025, 0.975])
    return float(low), float(high)


def paired_p_value(differences: Sequence[int]) -> float:
    """The two-sided chance of so large a total if each utterance's difference could as well have had the other sign."""
    random = np.random.default_rng(0)
    values = np.array(differences)
    extreme = sum(
        np.count_nonzero(np.abs((2 * random.integers(2, size=shape) - 1) @ values) >= abs(values.sum()))
        for shape in _batches(len(values))
    )
    return float((extreme + 1) / (_DRAWS + 1))


def _batches(utterances: int) -> Iterator[tuple[int, int]]:
    size = max(_CELLS_PER_BATCH // utterances, 1)
    for done in range(0, _DRAWS, size):
        yield min(size, _DRAWS - done), utterances
