"""The word trigrams that the multiple-segmentation experiment compares, and how each is counted."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from relisten.common.progress import muted
from relisten.corpora.training_text import read_corpus
from relisten.lexicon.pronunciation.generating import is_regular
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.merging import pool
from relisten.lm.ngram.trie import Counts
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.segmentation.lattice import SYLLABLE_JOINER
from relisten.lm.segmentation.nbest_counts import combine_counts
from relisten.lm.segmentation.segmenter import CountingOptions, Segmenter
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.text_corpus import TextCorpus
from relisten.recipes.harness.vietnamese_data import segment_by_longest_match

ORDER = 3

_NBEST_SIZES = (2, 5, 10, 50, 100, 1000)
# Count cut-offs for bigrams and trigrams, which drop only the trigrams that occur once.
_SINGLETON_CUTOFFS = (0, 1)


@dataclass(frozen=True)
class TrigramSetup:
    """One way to count a word trigram."""

    # With one segmentation, "best" or "expected" counts. With more, how their counts combine with those of the best.
    variant: str
    nbest: int = 1  # the number of segmentations of each sentence
    cut_off: bool = False  # whether trigrams that occur once are dropped

    @property
    def name(self) -> str:
        """Its name in the results, such as "10-best, pooled, cut off"."""
        name = self.variant if self.nbest == 1 else f"{self.nbest}-best, {self.variant}"
        return f"{name}, cut off" if self.cut_off else name


class Trigram(NamedTuple):
    """An estimated LM, and the number of trigrams in it."""

    lm: HashedTable
    size: int


def trigram_setups() -> Iterator[TrigramSetup]:
    """Yield every set-up, the baseline first. Those that share their n-best counts come together."""
    yield TrigramSetup("best")
    yield TrigramSetup("best", cut_off=True)
    yield TrigramSetup("expected")
    for nbest in _NBEST_SIZES:
        for variant in ("all", "boosted", "new", "pooled"):
            yield TrigramSetup(variant, nbest)
        for variant in ("all", "pooled"):
            yield TrigramSetup(variant, nbest, cut_off=True)


class WordTrigrams:
    """Estimates and scores the trigram of any set-up. Nothing is read until it is needed.

    All have one vocabulary: the listed words and the text's Vietnamese syllables. To bound memory, only the latest
    n-best counts and the latest trigram are cached.
    """

    def __init__(self, text: TextCorpus, word_list: frozenset[str]) -> None:
        self._text = text
        self._word_list = word_list
        self._nbest_counts = lru_cache(maxsize=1)(self._count_nbest)
        self.estimate = lru_cache(maxsize=1)(self._estimate)

    def measure(self, setup: TrigramSetup) -> dict[str, float]:
        """Return a trigram's size, and its trigram hit rate and perplexity on test."""
        trigram = self.estimate(setup)
        score = corpus_perplexity(trigram.lm, self._test)
        return {"trigrams": trigram.size, "hits": score.hit_rates[-1], "perplexity": score.perplexity}

    @cached_property
    def _segmenter(self) -> Segmenter:
        return Segmenter(read_corpus([self._text.train], None, None), self._word_list, SYLLABLE_JOINER)

    @cached_property
    def _test(self) -> Corpus:
        return segment_by_longest_match(read_corpus([self._text.test], None, None), self._word_list)

    @cached_property
    def _best_counts(self) -> Counts:
        return self._count(CountingOptions())

    def _count_nbest(self, nbest: int) -> Counts:
        return self._count(CountingOptions(nbest=nbest, variant="all"))

    def _count(self, counting: CountingOptions) -> Counts:
        counts = self._segmenter.counts(counting, ORDER)
        vocabulary = (word for word in counts.words if word in self._word_list or is_regular(word, "vi"))
        return pool([counts], [1], vocabulary)

    def _estimate(self, setup: TrigramSetup) -> Trigram:
        if setup.nbest > 1:
            counts = combine_counts(self._best_counts, self._nbest_counts(setup.nbest), setup.variant)
        elif setup.variant == "best":
            counts = self._best_counts
        else:
            counts = self._count(CountingOptions(method=setup.variant))
        with muted():
            model = Smoothing(cutoffs=_SINGLETON_CUTOFFS if setup.cut_off else ())(counts)
        return Trigram(lm=HashedTable.from_model(model), size=model.sizes[-1])
