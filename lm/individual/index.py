"""The word index: a suffix array that counts any n-gram in the whole text, or in the sentences that hold a given word.

Every position in the text has a rank, which is its place when all positions are sorted by the words that end there,
read backwards. That is a suffix array of the reversed text, so an n-gram's occurrences are one range of ranks.

The sorted ranks of some sentences are in turn the suffix array of just those sentences. That is all a word model is,
and two binary searches count an n-gram's range in it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.lm.arrays import Bools, Ints
from relisten.lm.intrinsics import choose, prefetch
from relisten.lm.ngram.corpus import END, RESERVED, START, Corpus, NumberedWords, ids_in
from relisten.lm.ngram.trie import MAX_ORDER

# How many iterations ahead each loop prefetches.
_TOKEN_PREFETCH = 32
_SENTENCE_PREFETCH = 16
_RANK_PREFETCH = 8
_RANKS_PER_CACHE_LINE = 16


@dataclass(frozen=True, eq=False)
class TextIndex(NumberedWords):
    """A suffix array of a training text, and an inverted index from its significant words to their sentences.

    The text has no `<s>`. As a context, the `</s>` before a sentence stands for it.

    Attributes:
        name: What error messages call the index.
        words: The vocabulary, by id.
        buckets: Word `w` has the ranks from `buckets[w]` up to `buckets[w + 1]`.
        first_posting: Word `w` has the `postings` from `first_posting[w]` up to `first_posting[w + 1]`.
        sizes: The number of tokens in each word's model. It is 0 for a word that is not significant.
        sentences: The position at which each sentence starts, and then the text's length.
        postings: The numbers of the sentences that hold each significant word.
        ranks: The rank of each position.
        before: For each rank, the rank of the position before.
    """

    name: str
    words: tuple[str, ...]
    buckets: Ints
    first_posting: Ints
    sizes: Ints
    sentences: Ints
    postings: Ints
    ranks: Ints
    before: Ints

    @classmethod
    def of(cls, corpus: Corpus, stop_words: Iterable[str]) -> "TextIndex":
        """Index a text. All its words but the `stop_words` are significant."""
        tokens = corpus.tokens[corpus.tokens != START]
        buckets = np.cumsum([0, *np.bincount(tokens, minlength=len(corpus.words))], dtype=np.int32)
        ranks, before = _rank_positions(tokens, buckets)
        is_significant = np.ones(len(corpus.words), np.bool_)
        is_significant[ids_in(corpus.words, (*RESERVED, *stop_words))] = False
        sentences = np.append(0, np.flatnonzero(tokens == END) + 1).astype(np.int32)
        first_posting, sizes = _count_postings(tokens, sentences, is_significant)
        postings = _list_postings(tokens, sentences, is_significant, first_posting)
        arrays = (buckets, first_posting, sizes, sentences, postings, ranks, before)
        for array in arrays:  # a mapped file is read-only too, so one compiled kernel serves both
            array.flags.writeable = False
        return cls("index", corpus.words, *arrays)

    @cached_property
    def unseen(self) -> int:
        """The number of words in the vocabulary that never occur, apart from `<s>`."""
        return int(np.count_nonzero(np.diff(self.buckets) == 0)) - 1

    def start(self, order: int) -> Ints:
        """Return the contexts at the start of a sentence, shaped (`order` - 1, 2).

        Row `k` is the range of ranks of the last `k` + 1 words. A context that does not occur is (0, 0).
        """
        contexts = np.zeros((order - 1, 2), np.int32)
        contexts[:1] = self.buckets[END : END + 2]
        return contexts

    def extend(self, contexts: Ints, words: Ints) -> Ints:
        """Return the ranges of the unigram, the bigram and so on that each word makes with its contexts.

        `contexts` is (targets, order - 1, 2), and the result is (targets, order, 2).
        """
        return _extend(self.buckets, self.before, contexts, words)

    def word_model(self, word: int) -> Ints:
        """Return the sorted ranks of all positions in the sentences that hold a significant word."""
        sentence_numbers = self.postings[self.first_posting[word] : self.first_posting[word + 1]]
        ranks = np.empty(self.sizes[word], np.int32)
        if not _gather_ranks(self.ranks, self.sentences, sentence_numbers, ranks):
            raise self.damaged()
        ranks.sort()
        return ranks

    def corpus(self) -> Corpus:
        """Rebuild the training text, as one document."""
        if not 0 <= self.ranks.min() <= self.ranks.max() < len(self.ranks):
            raise self.damaged()
        tokens = np.repeat(np.arange(len(self.words), dtype=np.int32), np.diff(self.buckets))[self.ranks]
        if not np.array_equal(np.flatnonzero(tokens == END) + 1, self.sentences[1:]):
            raise self.damaged()
        tokens = np.insert(tokens, self.sentences[:-1], START)
        return Corpus(self.words, tokens, np.array([0, len(tokens)]))

    def damaged(self) -> InputError:
        """Return the error to raise when the arrays contradict each other."""
        return InputError(f"{self.name}: the index is damaged; copy or build it again")


@kernel(inline="always")
def first_at_least(values: Ints, low: int, high: int, value: int) -> int:
    """Return the first index from `low` up to `high` whose value is at least `value`, or else `high`.

    It is a branchless binary search, so `values` must be sorted there.
    """
    length = high - low
    while length > 0:
        half = length >> 1
        below = values[low + half] < value
        low = choose(below, low + half + 1, low)
        length = choose(below, length - half - 1, half)
    return low


def _rank_positions(tokens: Ints, buckets: Ints) -> tuple[Ints, Ints]:
    """Return the index's `ranks` and `before`, by a radix sort of the positions on their last MAX_ORDER words."""
    positions = np.arange(len(tokens), dtype=np.int32)
    spare = np.empty(len(tokens), np.int32)
    for _ in range(MAX_ORDER):
        _radix_pass(tokens, positions, buckets.copy(), spare)
        positions, spare = spare, positions
    ranks = spare
    ranks[positions] = np.arange(len(tokens), dtype=np.int32)
    return ranks, ranks[positions - 1]


@kernel()
def _radix_pass(tokens: Ints, positions: Ints, next_slot: Ints, result: Ints) -> None:
    """From `positions` sorted by their last n words, fill `result` with the positions sorted by their last n + 1.

    Each position steps on by one, and goes to the `next_slot` in the bucket of the word there.
    """
    for i in range(len(positions)):
        prefetch(tokens, positions[min(i + _TOKEN_PREFETCH, len(positions) - 1)] + 1)
        position = positions[i] + 1 if positions[i] + 1 < len(positions) else 0
        result[next_slot[tokens[position]]] = position
        next_slot[tokens[position]] += 1


@kernel()
def _count_postings(tokens: Ints, sentences: Ints, is_significant: Bools) -> tuple[Ints, Ints]:
    """Return the index's `first_posting` and `sizes`."""
    first_posting = np.zeros(len(is_significant) + 1, np.int32)
    sizes = np.zeros(len(is_significant), np.int32)
    last_sentence = np.full(len(is_significant), -1, np.int32)
    for sentence in range(len(sentences) - 1):
        for word in tokens[sentences[sentence] : sentences[sentence + 1]]:
            if is_significant[word] and last_sentence[word] != sentence:
                last_sentence[word] = sentence
                first_posting[word + 1] += 1
                sizes[word] += sentences[sentence + 1] - sentences[sentence]
    first_posting[:] = np.cumsum(first_posting)
    return first_posting, sizes


@kernel()
def _list_postings(tokens: Ints, sentences: Ints, is_significant: Bools, first_posting: Ints) -> Ints:
    """Return the index's `postings`."""
    postings = np.empty(first_posting[-1], np.int32)
    next_slot = first_posting.copy()
    last_sentence = np.full(len(is_significant), -1, np.int32)
    for sentence in range(len(sentences) - 1):
        for word in tokens[sentences[sentence] : sentences[sentence + 1]]:
            if is_significant[word] and last_sentence[word] != sentence:
                last_sentence[word] = sentence
                postings[next_slot[word]] = sentence
                next_slot[word] += 1
    return postings


@kernel()
def _extend(buckets: Ints, before: Ints, contexts: Ints, words: Ints) -> Ints:
    """Compute `TextIndex.extend`. An n-gram's range lies within that of its suffix, where `before` is sorted."""
    ranges = np.zeros((len(words), contexts.shape[1] + 1, 2), np.int32)
    for target in range(len(words)):
        low = int(buckets[words[target]])
        high = int(buckets[words[target] + 1])
        for k in range(ranges.shape[1]):
            if k > 0:
                low = first_at_least(before, low, high, contexts[target, k - 1, 0])
                high = first_at_least(before, low, high, contexts[target, k - 1, 1])
            if low == high:
                break
            ranges[target, k, 0] = low
            ranges[target, k, 1] = high
    return ranges


@kernel()
def _gather_ranks(ranks: Ints, sentences: Ints, sentence_numbers: Ints, result: Ints) -> bool:
    """Copy the ranks of some sentences into `result`. Return False if they do not fit it, as in a damaged file."""
    for sentence in sentence_numbers:
        if not 0 <= sentence < len(sentences) - 1:
            return False
    last = len(sentence_numbers) - 1
    filled = 0
    for i, sentence in enumerate(sentence_numbers):
        prefetch(sentences, sentence_numbers[min(i + _SENTENCE_PREFETCH, last)])
        upcoming_start = sentences[sentence_numbers[min(i + _RANK_PREFETCH, last)]]
        prefetch(ranks, upcoming_start)
        prefetch(ranks, upcoming_start + _RANKS_PER_CACHE_LINE)
        start = sentences[sentence]
        end = sentences[sentence + 1]
        if filled + end - start > len(result):
            return False
        for position in range(start, end):
            result[filled] = ranks[position]
            filled += 1
    return filled == len(result)
