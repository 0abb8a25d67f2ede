"""The word segmenter, which scores a text's lattice with a unigram LM, and then segments it or counts its n-grams.

`remove_boundaries` and `word_f1` measure a segmenter against a reference segmentation.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Bools, Doubles, Longs, concatenated_ranges
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import Counts
from relisten.lm.segmentation.expected_counts import boundary_probabilities, expected_counts, force_words
from relisten.lm.segmentation.general_domain import GeneralDomainModel
from relisten.lm.segmentation.lattice import SYLLABLE_JOINER, SegmentLattice, spell_in_units
from relisten.lm.segmentation.nbest_counts import DEFAULT_VARIANT, VARIANTS, combine_counts, nbest_counts
from relisten.lm.segmentation.search import MAX_NBEST, best_path, longest_matching, maximum_matching

METHODS = ("best", "longest", "maximum", "expected")

_MAX_UNKNOWN_SYLLABLES = 3
_MAX_UNKNOWN_CHARACTERS = 10
# Additive smoothing, for unigrams that are counted in the text's own longest matching.
_PSEUDO_COUNT = 0.1
_PROBABILITY_FLOOR = 1e-30
# In nats, for words of several syllables that the sample does not know. Chosen on the dev part of a treebank.
_LISTED_BONUS = 2.0
_UNKNOWN_BONUS = -3.0

# An arc's score is its log probability in fixed point, plus a small hash that keeps paths from tying.
_STEPS_PER_NAT = 1 << 30
_TIE_BREAK_STEPS = 1 << 14
_HASH_PRIME = 8191
_HASH_MULTIPLIER = 0x2545F4914F6CDD1D
_HASH_MIX_SHIFT = 29
_HASH_OUTPUT_SHIFT = 40

# The boundary accuracy is measured on the end of the sample, unless that is missing or too short.
_HELD_OUT_ONE_IN = 10
_MIN_SENTENCES_TO_MEASURE = 50
_DEFAULT_ACCURACY = 0.97
_MIN_ACCURACY = 0.5
# Before `<s>`, after it, and before `</s>`.
_CERTAIN_BOUNDARIES_PER_SENTENCE = 3


@dataclass(frozen=True)
class CountingOptions:
    """How the n-grams of a lattice are counted. The settings are checked when they are made.

    Attributes:
        method: Count the "best" path, the "longest" or the "maximum" matching, or take "expected" counts.
        nbest: How many of each sentence's best paths are counted.
        variant: How n-best counts are combined with the best path's: one of `VARIANTS`.
        accuracy: For expected counts, the probability that the best path is right about a boundary. None measures it.
    """

    method: str = "best"
    nbest: int = 1
    variant: str = DEFAULT_VARIANT
    accuracy: float | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"there is no method {self.method!r}; choose from: {', '.join(METHODS)}")
        if self.variant not in VARIANTS:
            raise InputError(f"there is no variant {self.variant!r}; choose from: {', '.join(VARIANTS)}")
        if not 1 <= self.nbest <= MAX_NBEST:
            raise InputError(f"{self.nbest} segmentations is out of range; choose from 1 to {MAX_NBEST:,}")
        if self.nbest > 1 and self.method != "best":
            raise InputError(f"the {self.method} method has no runners-up; leave out --method or --nbest")
        if self.nbest == 1 and self.variant != DEFAULT_VARIANT:
            raise InputError("a variant needs several segmentations; add --nbest")
        if self.accuracy is not None and not (self.method == "expected" and _MIN_ACCURACY <= self.accuracy <= 1):
            raise InputError("an accuracy is from 0.5 to 1, and for expected counts; give it with --method expected")


class Segmenter:
    """Segments one `text` of units into words, given some `listed` words and perhaps a segmented `sample`.

    With a sample, the unigram LM and the unknown-word model are the sample's. Without one, unigrams are counted in the
    text's own longest matching, and each unit is also a word by itself.

    Attributes:
        lattice: All the segmentations of the text.
        general: The sample's general-domain model, if there is a sample.
    """

    def __init__(self, text: Corpus, listed: Iterable[str], joiner: str, sample: Corpus | None = None) -> None:
        self._listed = frozenset(listed)
        self._sample = sample
        self.general = GeneralDomainModel(sample, self._listed, joiner) if sample else None
        if self.general:
            longest_unknown = _MAX_UNKNOWN_SYLLABLES if joiner == SYLLABLE_JOINER else _MAX_UNKNOWN_CHARACTERS
            self.lattice = SegmentLattice.of(text, self.general.words, joiner, longest_unknown)
        else:
            self.lattice = SegmentLattice.of(text, [*self._listed, *text.words], joiner)

    @cached_property
    def scores(self) -> Longs:
        """The integer score of each arc."""
        logp = _logp_from_sample(self.lattice, self.general) if self.general else _logp_from_matching(self.lattice)
        return (logp * _STEPS_PER_NAT).astype(np.int64) + _tie_breakers(self.lattice)

    @cached_property
    def best(self) -> Longs:
        """The arcs of the likeliest segmentation."""
        return best_path(self.lattice, self.scores)

    def path(self, method: str) -> Longs:
        """Return the arcs of the segmentation by one of `METHODS`. That of "expected" is the best path."""
        if method == "longest":
            return longest_matching(self.lattice)
        if method == "maximum":
            return maximum_matching(self.lattice)
        return self.best

    def counts(self, counting: CountingOptions, order: int, marked: tuple[Longs, Longs] | None = None) -> Counts:
        """Count the text's word n-grams.

        For expected counts, `marked` may give the starts and the lengths of spans that are certainly words.
        """
        if counting.method == "expected":
            probabilities = boundary_probabilities(
                self.lattice, self.lattice.start[self.best], counting.accuracy or self.accuracy
            )
            if marked:
                force_words(probabilities, *marked)
            return expected_counts(self.lattice, probabilities, order)
        first_best = count_ngrams(self.lattice.corpus(self.path(counting.method)), order)
        if counting.nbest == 1:
            return first_best
        return combine_counts(
            first_best, nbest_counts(self.lattice, self.scores, counting.nbest, order), counting.variant
        )

    @cached_property
    def accuracy(self) -> float:
        """Mori's word boundary estimation accuracy, measured on the sample's last tenth after training on the rest."""
        if not self._sample or self._sample.sentences < _MIN_SENTENCES_TO_MEASURE:
            return _DEFAULT_ACCURACY
        sentence_count = self._sample.sentences
        is_held_out = np.arange(sentence_count) >= sentence_count - sentence_count // _HELD_OUT_ONE_IN
        text, reference = remove_boundaries(self._sample.part(is_held_out), self.lattice.joiner)
        segmenter = Segmenter(text, self._listed, self.lattice.joiner, self._sample.part(~is_held_out))
        return segmenter.agreement(reference)

    def agreement(self, reference: Longs) -> float:
        """Return the fraction of gaps between two units where the best path agrees with the `reference` word starts.

        It is raised to 0.5 if it is lower.
        """
        hypothesis_boundaries = boundary_probabilities(self.lattice, self.lattice.start[self.best], accuracy=1.0)
        reference_boundaries = boundary_probabilities(self.lattice, reference, accuracy=1.0)
        errors = np.count_nonzero(hypothesis_boundaries != reference_boundaries)
        sentence_count = len(self.lattice.openings) - 1
        gaps = len(self.lattice.text.tokens) - _CERTAIN_BOUNDARIES_PER_SENTENCE * sentence_count
        return float(np.clip(1 - errors / max(gaps, 1), _MIN_ACCURACY, 1))


def _logp_from_sample(lattice: SegmentLattice, general: GeneralDomainModel) -> Doubles:
    """Return each arc's log probability under the general-domain unigrams and unknown-word model."""
    logp: Doubles = np.log(np.maximum(general.unigram_probabilities(), _PROBABILITY_FLOOR))[lattice.word]
    is_unknown = lattice.word == UNKNOWN
    logp[is_unknown] += general.unknown_word_model.span_log_probabilities(
        lattice.text, lattice.start[is_unknown], lattice.length[is_unknown]
    )
    if lattice.joiner == SYLLABLE_JOINER:
        is_polysyllabic = lattice.length > 1
        is_new_word = (general.new_word_probabilities > 0)[lattice.word]
        logp[is_polysyllabic & is_unknown] += _UNKNOWN_BONUS
        logp[is_polysyllabic & is_new_word] += _LISTED_BONUS
    return logp


def _logp_from_matching(lattice: SegmentLattice) -> Doubles:
    """Return each arc's log probability under the unigrams of the longest matching, as in Abate et al., section 2."""
    counts = np.bincount(lattice.word[longest_matching(lattice)], minlength=len(lattice.words)) + _PSEUDO_COUNT
    logp: Doubles = np.log(counts / counts.sum())[lattice.word]
    return logp


def _tie_breakers(lattice: SegmentLattice) -> Longs:
    """Return a hash of each arc's word and its offset in its sentence, below `_TIE_BREAK_STEPS`."""
    offsets = lattice.start - np.repeat(lattice.openings[:-1], np.diff(lattice.first[lattice.openings]))
    hashes: Longs = (offsets * _HASH_PRIME + lattice.word) * _HASH_MULTIPLIER
    hashes = (hashes ^ (hashes >> _HASH_MIX_SHIFT)) * _HASH_MULTIPLIER
    return (hashes >> _HASH_OUTPUT_SHIFT) % _TIE_BREAK_STEPS


def remove_boundaries(segmented: Corpus, joiner: str) -> tuple[Corpus, Longs]:
    """Return a segmented text as a text of units, and the position there at which each of its tokens starts."""
    # Each reserved word is spelled as one placeholder unit, which is then replaced by the reserved id itself.
    spellings = spell_in_units(["x"] * len(RESERVED) + list(segmented.words[len(RESERVED) :]), joiner)
    first_unit = np.flatnonzero(spellings.tokens == START) + 1
    word_lengths = np.flatnonzero(spellings.tokens == END) - first_unit
    units = spellings.tokens
    units[first_unit[: len(RESERVED)]] = np.arange(len(RESERVED))
    token_lengths = word_lengths[segmented.tokens]
    token_ends = np.cumsum(token_lengths)
    tokens = units[concatenated_ranges(first_unit[segmented.tokens], token_lengths)]
    documents = np.append(0, token_ends)[segmented.documents]
    return Corpus(spellings.words, tokens, documents).compacted(), token_ends - token_lengths


def word_f1(hypothesis: Longs, reference: Longs, text: Corpus) -> float:
    """Return the F1 score of a segmentation, in which a word is right if both its ends are.

    Both segmentations are the positions in `text` where words start. They include sentence marks, which do not count.
    """

    def span_keys(starts: Longs) -> Longs:
        is_word: Bools = (text.tokens[starts] != START) & (text.tokens[starts] != END)
        ends = np.roll(starts, -1)
        return (starts * len(text.tokens) + ends)[is_word]

    hypothesis_spans = span_keys(hypothesis)
    reference_spans = span_keys(reference)
    correct = len(np.intersect1d(hypothesis_spans, reference_spans))
    return 2 * correct / (len(hypothesis_spans) + len(reference_spans))
