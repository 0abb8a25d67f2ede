"""The union of several tries, and the pooling of counts over it."""

from collections.abc import Iterable, Sequence

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Ints
from relisten.lm.ngram.assemble import sorted_level
from relisten.lm.ngram.corpus import ids_in, numbered
from relisten.lm.ngram.trie import Counts, Level, Ngrams
from relisten.lm.workspace import gather


def union(parts: Sequence[Ngrams], vocabulary: Iterable[str] | None = None) -> tuple[Ngrams, list[list[Ints]]]:
    """All their n-grams; and for each part and each of its levels, the new row of every old one.

    Words outside `vocabulary`, if there is one, become `<unk>`.
    """
    words = numbered((word for part in parts for word in part.words) if vocabulary is None else vocabulary)
    levels = [Level.unigrams(len(words))]
    places = [[ids_in(words, part.words)] for part in parts]
    for k in range(1, max(part.order for part in parts)):
        having = [(part.levels[k], rows) for part, rows in zip(parts, places, strict=True) if k < part.order]
        level, new_rows = sorted_level(
            np.concatenate([gather(rows[-1], old.context) for old, rows in having]),
            np.concatenate([gather(rows[0], old.word) for old, rows in having]),
            np.concatenate([gather(rows[-1], old.suffix) for old, rows in having]),
        )
        levels.append(level)
        for old, rows in having:
            rows.append(new_rows[: len(old)])
            new_rows = new_rows[len(old) :]
    return Ngrams(words, levels), places


def checked_weights(weights: Sequence[float] | None, inputs: int) -> list[float]:
    """All 1 if there are none."""
    if not inputs:
        raise InputError("there is nothing to combine; give one file or more")
    if weights is not None and (len(weights) != inputs or not all(1e-9 <= weight <= 1e9 for weight in weights)):
        raise InputError(f"the weights do not fit; give {inputs}, one for each file, and each above 0")
    return [1.0] * inputs if weights is None else list(weights)


def pool(parts: Sequence[Counts], weights: Sequence[float], vocabulary: Iterable[str] | None = None) -> Counts:
    """The weighted sum of counts, up to the highest order that all of them have."""
    order = min(part.order for part in parts)
    merged, places = union([part.up_to(order) for part in parts], vocabulary)
    counts = [np.zeros(size) for size in merged.sizes]
    for part, rows, weight in zip(parts, places, weights, strict=True):
        for k, sums in enumerate(counts):
            sums += weight * np.bincount(rows[k], part.counts[k], len(sums))
    return Counts(merged.words, merged.levels, counts)


def paired(small: Counts, large: Counts) -> tuple[Counts, Counts]:
    """Both over the n-grams of either, and the words of `small`."""
    merged, places = union([small, large], small.words)
    one, other = (
        Counts(merged.words, merged.levels, list(map(np.bincount, rows, part.counts, merged.sizes)))
        for part, rows in zip((small, large), places, strict=True)
    )
    return one, other
