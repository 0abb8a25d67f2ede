"""A text's lattice under a unigram model of words, and the ways to segment and count it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Bools, Longs, runs
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.expected_counts import boundaries, expected_counts, fix_words
from relisten.lm.segmentation.general import General
from relisten.lm.segmentation.lattice import SYLLABLES, SegmentLattice, spelled_out
from relisten.lm.segmentation.nbest_counts import VARIANTS, combined, nbest_counts
from relisten.lm.segmentation.search import MOST_PATHS, best_path, longest_matching, maximum_matching

METHODS = ("best", "longest", "maximum", "expected")
# A score is a log probability in these steps, plus under `_JITTER` of them, so that no two paths tie.
_STEPS = 1 << 30
_JITTER = 1 << 14
_LONGEST_UNKNOWN_SYLLABLES = 3
_LONGEST_UNKNOWN_CHARACTERS = 10
# What each word is taken to have been seen in addition; and a segmenter's accuracy where none can be measured.
_PRIOR = 0.1
_USUAL_ACCURACY = 0.97
_FEWEST_TO_MEASURE = 50
# In nats, for words of several syllables that the sample does not know. Chosen on the dev part of a treebank.
_LISTED_BONUS = 2.0
_UNKNOWN_BONUS = -3.0


@dataclass(frozen=True)
class Counting:
    """How a lattice is counted: by `method`, over the `nbest` segmentations, combined with the best by `variant`."""

    method: str = "best"
    nbest: int = 1
    variant: str = VARIANTS[0]
    accuracy: float | None = None

    def __post_init__(self) -> None:
        for name, value, choices in (("method", self.method, METHODS), ("variant", self.variant, VARIANTS)):
            if value not in choices:
                raise InputError(f"there is no {name} {value!r}; choose from: {', '.join(choices)}")
        if not 1 <= self.nbest <= MOST_PATHS:
            raise InputError(f"{self.nbest} segmentations is out of range; choose from 1 to {MOST_PATHS:,}")
        if self.nbest > 1 and self.method != "best":
            raise InputError(f"the {self.method} method has no runners-up; leave out --method or --nbest")
        if self.nbest == 1 and self.variant != VARIANTS[0]:
            raise InputError("a variant needs several segmentations; add --nbest")
        if self.accuracy is not None and not (self.method == "expected" and 0.5 <= self.accuracy <= 1):
            raise InputError("an accuracy is from 0.5 to 1, and for expected counts; give it with --method expected")


class Segmenter:
    """For a `text` of units and some `listed` words.

    The word model is that of a segmented `sample`. With none it is counted in the text's own longest matching, and a
    unit that is not listed is a word by itself.
    """

    def __init__(self, text: Corpus, listed: Iterable[str], joiner: str, sample: Corpus | None = None) -> None:
        self._listed = frozenset(listed)
        self._sample = sample
        self.general = General(sample, self._listed, joiner) if sample else None
        if self.general:
            longest = _LONGEST_UNKNOWN_SYLLABLES if joiner == SYLLABLES else _LONGEST_UNKNOWN_CHARACTERS
            self.lattice = SegmentLattice.of(text, self.general.words, joiner, longest)
        else:
            self.lattice = SegmentLattice.of(text, [*self._listed, *text.words], joiner)

    @cached_property
    def scores(self) -> Longs:
        lattice = self.lattice
        if self.general:
            logp = np.log(np.maximum(self.general.unigrams(), 1e-30))[lattice.word]
            new = lattice.word == UNKNOWN
            logp[new] += self.general.spelling.of_spans(lattice.text, lattice.start[new], lattice.length[new])
            if lattice.joiner == SYLLABLES:
                bonus = np.where(new, _UNKNOWN_BONUS, _LISTED_BONUS * (self.general.shares > 0)[lattice.word])
                logp += bonus * (lattice.length > 1)
        else:
            counts = np.bincount(lattice.word[longest_matching(lattice)], minlength=len(lattice.words)) + _PRIOR
            logp = np.log(counts / counts.sum())[lattice.word]
        place = lattice.start - np.repeat(lattice.openings[:-1], np.diff(lattice.first[lattice.openings]))
        mixed = (place * 8191 + lattice.word) * 0x2545F4914F6CDD1D
        scores: Longs = (logp * _STEPS).astype(np.int64) + ((mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D >> 40) % _JITTER
        return scores

    @cached_property
    def best(self) -> Longs:
        return best_path(self.lattice, self.scores)

    def path(self, method: str) -> Longs:
        matching = {"longest": longest_matching, "maximum": maximum_matching}.get(method)
        return matching(self.lattice) if matching else self.best

    def counts(self, counting: Counting, order: int, marked: tuple[Longs, Longs] | None = None) -> Counts:
        """`marked` has the starts and lengths of stretches that are words for certain, for expected counts."""
        if counting.method == "expected":
            chances = boundaries(self.lattice, self.lattice.start[self.best], counting.accuracy or self.accuracy)
            if marked:
                fix_words(chances, *marked)
            return expected_counts(self.lattice, chances, order)
        first = count_ngrams(self.lattice.corpus(self.path(counting.method)), order)
        if counting.nbest == 1:
            return first
        return combined(first, nbest_counts(self.lattice, self.scores, counting.nbest, order), counting.variant)

    @cached_property
    def accuracy(self) -> float:
        """How often it is right about a boundary in the sample's last tenth, having learned from the rest."""
        if not self._sample or (count := self._sample.sentences) < _FEWEST_TO_MEASURE:
            return _USUAL_ACCURACY
        deleted = np.arange(count) >= count - count // 10
        text, truth = in_units(self._sample.part(deleted), self.lattice.joiner)
        return Segmenter(text, self._listed, self.lattice.joiner, self._sample.part(~deleted)).agreement(truth)

    def agreement(self, truth: Longs) -> float:
        """Among the places between two units, where `truth` has the starts of the words."""
        own, true = (boundaries(self.lattice, starts, 1.0) for starts in (self.lattice.start[self.best], truth))
        fixed = 3 * (len(self.lattice.openings) - 1) + 1
        return float(np.clip(1 - np.count_nonzero(own != true) / max(len(own) - fixed, 1), 0.5, 1))


def in_units(segmented: Corpus, joiner: str) -> tuple[Corpus, Longs]:
    """The same text without its boundaries, and the token at which each of its own starts there."""
    spelled = spelled_out(["x"] * len(RESERVED) + list(segmented.words[len(RESERVED) :]), joiner)
    first = np.flatnonzero(spelled.tokens == START) + 1
    lengths = np.flatnonzero(spelled.tokens == END) - first
    units = spelled.tokens
    lengths[: END + 1] = 1
    units[first[: END + 1]] = np.arange(END + 1)
    ends = np.cumsum(sizes := lengths[segmented.tokens])
    text = Corpus(spelled.words, units[runs(first[segmented.tokens], sizes)], np.append(0, ends)[segmented.documents])
    return text.compacted(), ends - sizes


def word_f1(found: Longs, truth: Longs, text: Corpus) -> float:
    """Both have the starts of the words, sentence marks among them, which do not count."""

    def spans(starts: Longs) -> Longs:
        spoken: Bools = (text.tokens[starts] != START) & (text.tokens[starts] != END)
        return (starts * len(text.tokens) + np.roll(starts, -1))[spoken]

    own = spans(found)
    true = spans(truth)
    return 2 * len(np.intersect1d(own, true)) / (len(own) + len(true))
