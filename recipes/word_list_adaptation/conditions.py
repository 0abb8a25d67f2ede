"""The rows of Mori's Table 2: ways to count bigrams in raw text, with more or less checking by a person.

Nobody checks anything here. The text's own true boundaries stand in for that person's marks.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Bools, Longs
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.expected_counts import boundary_probabilities, expected_counts, force_words
from relisten.lm.segmentation.lattice import SegmentLattice
from relisten.lm.segmentation.segmenter import Segmenter

ORDER = 2

_RARE_MARKS_PER_WORD = 2
_PARTLY_DONE_FRACTION = 0.45


@dataclass(frozen=True)
class TargetText:
    """The training text of the target domain."""

    words: Corpus  # with its true segmentation
    lattice: SegmentLattice  # every possible segmentation of its characters
    true_starts: Longs  # for each token of `words`, the position of its first character
    is_new_word: Bools  # for each entry in the vocabulary of `words`, whether the general text lacks it


@dataclass(frozen=True)
class Condition:
    """One row of the table."""

    name: str
    counts: Counts | None  # the n-gram counts to adapt with; None for the unadapted model
    checked: float  # the fraction of the words that a person checks
    compared_with: str  # the name of its baseline row; empty for the first row


def annotation_conditions(target: TargetText, segmenter: Segmenter) -> Iterator[Condition]:
    """Yield the conditions, counting the text for each in turn. `segmenter` supplies the unchecked boundaries.

    Base is not adapted. Auto trusts the segmenter's best segmentation. Raw takes expected counts, with boundary
    probabilities from the segmenter's accuracy. Rare also has the first two occurrences of each new word marked, and
    Medium all of them. The last two have 45% and all of the text segmented correctly.
    """
    lattice = target.lattice
    true_starts = target.true_starts
    automatic_starts = segmenter.lattice.start[segmenter.best]
    word_count = np.count_nonzero(target.words.tokens > END)

    def correct_sentences(name: str, fraction: float, compared_with: str) -> Condition:
        """The first `fraction` of the text has its true boundaries, and the rest the segmenter's."""
        sentence_starts = lattice.openings
        limit = sentence_starts[sentence_starts.searchsorted(fraction * sentence_starts[-1])]
        starts = np.concatenate((true_starts[true_starts < limit], automatic_starts[automatic_starts >= limit]))
        counts = expected_counts(lattice, boundary_probabilities(lattice, starts, 1.0), ORDER)
        return Condition(name, counts, checked=fraction, compared_with=compared_with)

    def mark_words(name: str, positions: Longs, compared_with: str) -> Condition:
        """The words at these token positions are certain, and all other boundaries only probable."""
        probabilities = boundary_probabilities(lattice, automatic_starts, segmenter.accuracy)
        lengths = true_starts[positions + 1] - true_starts[positions]
        force_words(probabilities, true_starts[positions], lengths)
        counts = expected_counts(lattice, probabilities, ORDER)
        return Condition(name, counts, checked=len(positions) / word_count, compared_with=compared_with)

    positions, earlier_occurrences = _new_word_occurrences(target)
    yield Condition("Base", counts=None, checked=0, compared_with="")
    yield correct_sentences("Auto", fraction=0, compared_with="Base")
    yield mark_words("Raw", np.empty(0, np.int64), compared_with="Auto")
    yield mark_words("Rare", positions[earlier_occurrences < _RARE_MARKS_PER_WORD], compared_with="Raw")
    yield mark_words("Medium", positions, compared_with="Raw")
    yield correct_sentences(f"{_PARTLY_DONE_FRACTION:.0%}-done", fraction=_PARTLY_DONE_FRACTION, compared_with="Raw")
    yield correct_sentences("Well-done", fraction=1, compared_with="Medium")


def _new_word_occurrences(target: TargetText) -> tuple[Longs, Longs]:
    """Return the token positions of the new words, grouped by word, and how often each has occurred before."""
    tokens = target.words.tokens
    positions = np.flatnonzero(target.is_new_word[tokens])
    positions = positions[np.argsort(tokens[positions], kind="stable")]
    sorted_words = tokens[positions]
    first_of_same_word = sorted_words.searchsorted(sorted_words)
    return positions, np.arange(len(positions)) - first_of_same_word
