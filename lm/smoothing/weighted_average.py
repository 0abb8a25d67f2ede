"""The weighted-average n-gram model (O'Boyle, Owens and Smith, 1994; equations 2 to 4 of Ha et al.).

It averages the relative frequencies after the last i words with weights 2^i ln(count of those words). Adding one order
to the average of the lower ones is an interpolation, so the model has an exact back-off form.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.lm.arrays import Doubles
from relisten.lm.ngram.trie import Counts
from relisten.lm.smoothing.discounting import relative_frequency
from relisten.lm.smoothing.steps import Estimator, NgramBlock, plain_counts
from relisten.lm.workspace import array_from_blocks, gather

# So that the empty context's weight, its logarithm, is above zero.
_MIN_TOKENS = 2


def weighted_average(counts: Counts) -> Iterator[Estimator]:
    """Yield the estimator of each order."""
    unigram_counts = plain_counts(counts, 0)
    yield relative_frequency(unigram_counts)
    # For each context, the sum of its own weight and those of all its suffixes.
    weight_sums = np.array([np.log(max(unigram_counts.sum(), _MIN_TOKENS))])
    for k in range(1, counts.order):
        context_counts = counts.counts[k - 1]
        weight_sums = _add_own_weights(gather(weight_sums, counts.levels[k - 1].suffix), context_counts, length=k)
        yield _estimator(counts.counts[k], context_counts, length=k, weight_sums=weight_sums)


def _context_weight(context_counts: NDArray[Any], length: int) -> Doubles:
    return np.asarray(np.log(np.maximum(context_counts, 1), dtype=np.float64) * 2**length)


def _add_own_weights(suffix_sums: Doubles, context_counts: NDArray[Any], length: int) -> Doubles:
    """Add the weight of each context of `length` words to the sum for its suffix."""
    return array_from_blocks(
        len(suffix_sums), np.float64, lambda rows: suffix_sums[rows] + _context_weight(context_counts[rows], length)
    )


def _estimator(counts: NDArray[Any], context_counts: NDArray[Any], length: int, weight_sums: Doubles) -> Estimator:
    """Return the estimator for the n-grams whose contexts have `length` words."""

    def discounted(rows: NgramBlock) -> Doubles:
        weight = _context_weight(context_counts[rows.context], length) / weight_sums[rows.context]
        return weight * (rows.counts / rows.totals)

    return Estimator(counts, discounted, interpolated=True)
