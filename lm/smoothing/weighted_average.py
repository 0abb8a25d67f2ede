"""The weighted-average model (O'Boyle, Owens and Smith, 1994; equations 2 to 4 of Ha et al.).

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
from relisten.lm.smoothing.steps import Rows, Step, plain_counts
from relisten.lm.workspace import computed, gather


def weighted_average(counts: Counts) -> Iterator[Step]:
    unigrams = plain_counts(counts, 0)
    yield relative_frequency(unigrams)
    sums = np.array([np.log(max(unigrams.sum(), 2))])
    for k in range(1, counts.order):
        sums = _with_weights(gather(sums, counts.levels[k - 1].suffix), counts.counts[k - 1], k)
        yield _step(counts.counts[k], counts.counts[k - 1], k, sums)


def _weight(frequency: NDArray[Any], length: int) -> Doubles:
    return np.asarray(np.log(np.maximum(frequency, 1), dtype=np.float64) * 2**length)


def _with_weights(shorter: Doubles, frequency: NDArray[Any], length: int) -> Doubles:
    """For each context, its own weight and those of its suffixes together."""
    return computed(len(shorter), np.float64, lambda rows: shorter[rows] + _weight(frequency[rows], length))


def _step(counts: NDArray[Any], frequency: NDArray[Any], length: int, sums: Doubles) -> Step:
    def shares(rows: Rows) -> Doubles:
        return _weight(frequency[rows.context], length) / sums[rows.context] * (rows.counts / rows.totals)

    return Step(counts, shares, interpolated=True)
