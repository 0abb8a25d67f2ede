"""The word-pair grammar, which lists the words that may follow each word and weights them by the unigram alone.

It is described in Pera, sections 2.2 and 4.1.
"""

from dataclasses import dataclass

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN
from relisten.lm.ngram.trie import NEVER, BackoffModel, Counts
from relisten.lm.smoothing.discounting import relative_frequency
from relisten.lm.smoothing.estimate import estimate
from relisten.lm.smoothing.steps import Estimator, counts_of_counts, plain_counts


@dataclass(frozen=True)
class Branching:
    """The branching factor of a text: how many different words follow a word. Sentence marks and `<unk>` are left out.

    Attributes:
        words: The number of different words.
        pairs: The number of different word pairs.
        mean: The mean number of successors of a word.
        median: The median number of successors.
        most: The highest number of successors.
        busiest: The word that has the most successors.
        first_words: How many different words start a sentence.
        last_words: How many different words end one.
        histogram: Pairs of a number of successors and the number of words that have it.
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
    """Refuse a floor that `word_pair` cannot use."""
    if floor is not None and not 0 <= floor < 1:
        raise InputError(f"a floor of {floor:g} is out of range; give a share below 1, or 0 for a strict grammar")


def word_pair(counts: Counts, floor: float | None = None, cutoffs: tuple[int, ...] = ()) -> BackoffModel:
    """Estimate the word-pair grammar as a bigram LM.

    After each word, its seen successors divide the probability 1 - `floor` and all other words divide `floor`, both
    in proportion to their unigram counts. A floor of 0 makes the grammar strict. The default is `new_pair_probability`.
    """
    pairs = counts.up_to(2)
    unigram_counts = plain_counts(counts, 0)
    if floor is None:
        floor = new_pair_probability(counts)
    seen_mass = 1 - floor
    successors = Estimator(
        unigram_counts[pairs.levels[1].word], lambda rows: seen_mass * rows.counts / rows.totals, interpolated=False
    )
    model = estimate(pairs, [relative_frequency(unigram_counts), successors], cutoffs)
    if not floor and not any(cutoffs):
        model.backoff[0][model.levels[1].context] = NEVER
    return model


def new_pair_probability(counts: Counts) -> float:
    """Estimate the probability of an unseen pair by the fraction of singleton pairs, kept clear of 0 and 1."""
    total, singletons = counts_of_counts(counts.counts[1])[:2]
    return float((singletons + 1) / (total + 2))


def branching(counts: Counts) -> Branching:
    """Measure the branching factor from the bigram counts."""
    first = counts.levels[1].context
    second = counts.levels[1].word
    ordinary = (first >= len(RESERVED)) & (second >= len(RESERVED))
    successors = np.bincount(first[ordinary], minlength=len(counts.words))[len(RESERVED) :]
    factors, words_with_factor = np.unique(successors, return_counts=True)
    return Branching(
        words=len(successors),
        pairs=int(ordinary.sum()),
        mean=float(successors.mean()),
        median=float(np.median(successors)),
        most=int(successors.max()),
        busiest=counts.words[len(RESERVED) + int(successors.argmax())],
        first_words=int(np.count_nonzero((first == START) & (second != UNKNOWN) & (second != END))),
        last_words=int(np.count_nonzero((second == END) & (first != UNKNOWN) & (first != START))),
        histogram=tuple(zip(factors.tolist(), words_with_factor.tolist(), strict=True)),
    )
