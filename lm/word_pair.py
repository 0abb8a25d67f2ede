"""The word-pair grammar (Pera, sections 2.2 and 4.1): which words may follow which, weighted by the unigram alone."""

from dataclasses import dataclass

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN
from relisten.lm.ngram.trie import NEVER, BackoffModel, Counts
from relisten.lm.smoothing.discounting import relative_frequency
from relisten.lm.smoothing.estimate import estimate
from relisten.lm.smoothing.steps import Step, counts_of_counts, plain_counts


@dataclass(frozen=True)
class Branching:
    """How many different words follow a word, sentence marks and `<unk>` aside.

    `histogram` holds pairs of a number of successors and the number of words that have it.
    """

    words: int
    pairs: int
    mean: float
    median: float
    most: int
    busiest: str
    first_words: int
    last_words: int
    histogram: tuple[tuple[int, int], ...]


def check_floor(floor: float | None) -> None:
    if floor is not None and not 0 <= floor < 1:
        raise InputError(f"a floor of {floor:g} is out of range; give a share below 1, or 0 for a strict grammar")


def word_pair(counts: Counts, floor: float | None = None, cutoffs: tuple[int, ...] = ()) -> BackoffModel:
    """After each word, its successors share 1 - `floor` and all other words `floor`, both by their frequency.

    A floor of 0 makes the grammar strict. The default is the chance of a new pair.
    """
    pairs = counts.up_to(2)
    unigrams = plain_counts(counts, 0)
    floor = new_pair_probability(counts) if floor is None else floor
    kept = 1 - floor
    successors = Step(unigrams[pairs.levels[1].word], lambda rows: kept * rows.counts / rows.totals, interpolated=False)
    model = estimate(pairs, [relative_frequency(unigrams), successors], cutoffs)
    if not floor and not any(cutoffs):
        model.backoff[0][model.levels[1].context] = NEVER
    return model


def new_pair_probability(counts: Counts) -> float:
    """The share of the text's pairs that occur once, kept clear of 0 and 1."""
    total, singletons = counts_of_counts(counts.counts[1])[:2]
    return float((singletons + 1) / (total + 2))


def branching(counts: Counts) -> Branching:
    first = counts.levels[1].context
    second = counts.levels[1].word
    inner = (first >= len(RESERVED)) & (second >= len(RESERVED))
    successors = np.bincount(first[inner], minlength=len(counts.words))[len(RESERVED) :]
    factors, words = np.unique(successors, return_counts=True)
    return Branching(
        words=len(successors),
        pairs=int(inner.sum()),
        mean=float(successors.mean()),
        median=float(np.median(successors)),
        most=int(successors.max()),
        busiest=counts.words[len(RESERVED) + int(successors.argmax())],
        first_words=int(np.count_nonzero((first == START) & (second != UNKNOWN) & (second != END))),
        last_words=int(np.count_nonzero((second == END) & (first != UNKNOWN) & (first != START))),
        histogram=tuple(zip(factors.tolist(), words.tolist(), strict=True)),
    )
