"""Merges several tries into their union, and pools counts over it."""

from collections.abc import Iterable, Sequence

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Ints
from relisten.lm.ngram.assemble import sort_into_level
from relisten.lm.ngram.corpus import ids_in, ordered_vocabulary
from relisten.lm.ngram.trie import Counts, Level, Ngrams
from relisten.lm.workspace import gather

_MIN_WEIGHT = 1e-9
_MAX_WEIGHT = 1e9


def union(tries: Sequence[Ngrams], vocabulary: Iterable[str] | None = None) -> tuple[Ngrams, list[list[Ints]]]:
    """Build the trie of all their n-grams. Words outside `vocabulary`, if there is one, become `<unk>`.

    Also returns a row map for each trie: for each of its levels, the new row of every old one.
    """
    if vocabulary is None:
        vocabulary = (word for trie in tries for word in trie.words)
    words = ordered_vocabulary(vocabulary)
    levels = [Level.unigrams(len(words))]
    row_maps = [[ids_in(words, trie.words)] for trie in tries]
    for k in range(1, max(trie.order for trie in tries)):
        sources = [(trie.levels[k], row_map) for trie, row_map in zip(tries, row_maps, strict=True) if k < trie.order]
        level, new_rows = sort_into_level(
            context=np.concatenate([gather(row_map[k - 1], old.context) for old, row_map in sources]),
            word=np.concatenate([gather(row_map[0], old.word) for old, row_map in sources]),
            suffix=np.concatenate([gather(row_map[k - 1], old.suffix) for old, row_map in sources]),
        )
        levels.append(level)
        for old, row_map in sources:
            row_map.append(new_rows[: len(old)])
            new_rows = new_rows[len(old) :]
    return Ngrams(words, levels), row_maps


def validate_weights(weights: Sequence[float] | None, inputs: int) -> list[float]:
    """Check that the user gave one positive weight for each input, and return them. With none given, all are 1."""
    if not inputs:
        raise InputError("there is nothing to combine; give one file or more")
    if weights is None:
        return [1.0] * inputs
    if len(weights) != inputs or not all(_MIN_WEIGHT <= weight <= _MAX_WEIGHT for weight in weights):
        raise InputError(f"the weights do not fit; give {inputs}, one for each file, and each above 0")
    return list(weights)


def pool(parts: Sequence[Counts], weights: Sequence[float], vocabulary: Iterable[str] | None = None) -> Counts:
    """Return the weighted sum of several sets of counts, up to the highest order that all of them have."""
    order = min(part.order for part in parts)
    merged, row_maps = union([part.up_to(order) for part in parts], vocabulary)
    counts = [np.zeros(size) for size in merged.sizes]
    for part, row_map, weight in zip(parts, row_maps, weights, strict=True):
        for k, sums in enumerate(counts):
            sums += weight * np.bincount(row_map[k], part.counts[k], len(sums))
    return Counts(merged.words, merged.levels, counts)


def align_counts(small: Counts, large: Counts) -> tuple[Counts, Counts]:
    """Put two sets of counts on one trie, so that their rows correspond.

    The trie has the n-grams of either, over the vocabulary of `small`.
    """
    merged, (small_row_map, large_row_map) = union([small, large], small.words)

    def on_merged_trie(part: Counts, row_map: list[Ints]) -> Counts:
        return Counts(merged.words, merged.levels, list(map(np.bincount, row_map, part.counts, merged.sizes)))

    return on_merged_trie(small, small_row_map), on_merged_trie(large, large_row_map)
