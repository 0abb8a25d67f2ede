"""Confidence intervals and significance tests for error rates.

Both resample whole utterances or passages, with a fixed seed so that results are repeatable.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from relisten.lm.arrays import Doubles

_DRAWS = 10_000
_SEED = 0
_QUANTILES_95 = (0.025, 0.975)
# Draws are made in batches of about this many numbers, to bound the memory.
_CELLS_PER_BATCH = 2_000_000


def bootstrap_interval(errors: Sequence[int], words: Sequence[int]) -> tuple[float, float]:
    """Return the 95% bootstrap percentile interval of sum(errors) / sum(words).

    Both have a number for each utterance. `errors` may be the differences between two systems.
    """
    return percentile_interval(bootstrap_rates(errors, words))


def bootstrap_rates(errors: Sequence[int], words: Sequence[int], seed: int = _SEED) -> Doubles:
    """Return sum(errors) / sum(words) in each bootstrap sample. Independent test sets need different seeds."""
    random = np.random.default_rng(seed)
    error_counts = np.array(errors)
    word_counts = np.array(words)
    rates = []
    for shape in _batch_shapes(len(errors)):
        drawn = random.integers(len(errors), size=shape)
        rates.append(error_counts[drawn].sum(axis=1) / np.maximum(word_counts[drawn].sum(axis=1), 1))
    return np.concatenate(rates)


def percentile_interval(samples: Doubles) -> tuple[float, float]:
    """Return the range of the middle 95% of a statistic's bootstrap samples."""
    low, high = np.quantile(samples, _QUANTILES_95)
    return float(low), float(high)


def paired_p_value(differences: Sequence[int]) -> float:
    """Return the two-sided p-value of a paired permutation test on two systems' errors in each utterance.

    That is the probability of so large a total if each difference could as well have had the other sign.
    """
    random = np.random.default_rng(_SEED)
    values = np.array(differences)
    observed = abs(values.sum())
    as_extreme = 0
    for shape in _batch_shapes(len(values)):
        signs = 2 * random.integers(2, size=shape) - 1
        as_extreme += int(np.count_nonzero(np.abs(signs @ values) >= observed))
    return (as_extreme + 1) / (_DRAWS + 1)


def _batch_shapes(utterances: int) -> Iterator[tuple[int, int]]:
    """Yield (draws, utterances) for each batch."""
    batch_size = max(_CELLS_PER_BATCH // utterances, 1)
    for done in range(0, _DRAWS, batch_size):
        yield min(batch_size, _DRAWS - done), utterances
