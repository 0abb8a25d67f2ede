"""The word index, which counts any n-gram in the whole text or in the sentences that hold a given word.

Every position in the text has a rank: its place when all are sorted by the words that end there, read backwards. That
is a suffix array of the reversed text, so an n-gram's occurrences are one range of ranks. The sorted ranks of some
sentences are in turn the suffix array of just those sentences, and two binary searches count a range in them.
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

_AHEAD = 32


@dataclass(frozen=True, eq=False)
class TextIndex(NumberedWords):
    """The text has no `<s>`: as a context, the `</s>` before a sentence stands for it.

    Word `w` has the ranks from `buckets[w]` to the next bucket. `ranks` is by position, and `before` holds for each
    rank that of the position before. Sentence `s` starts at position `sentences[s]`. A significant word has the
    sentences in `postings` from `first_posting[w]` on, with `sizes[w]` tokens between them; other words have none.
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
        tokens = corpus.tokens[corpus.tokens != START]
        buckets = np.cumsum([0, *np.bincount(tokens, minlength=len(corpus.words))], dtype=np.int32)
        order = np.arange(len(tokens), dtype=np.int32)
        ranks = np.empty(len(tokens), np.int32)
        for _ in range(MAX_ORDER):
            _sort_deeper(tokens, order, buckets.copy(), ranks)
            order, ranks = ranks, order
        ranks[order] = np.arange(len(tokens), dtype=np.int32)
        significant = np.ones(len(corpus.words), np.bool_)
        significant[ids_in(corpus.words, (*RESERVED, *stop_words))] = False
        sentences = np.append(0, np.flatnonzero(tokens == END) + 1).astype(np.int32)
        arrays = buckets, *_invert(tokens, sentences, significant), ranks, ranks[order - 1]
        for array in arrays:  # as a mapped file is, so that one compiled kernel serves both
            array.flags.writeable = False
        return cls("index", corpus.words, *arrays)

    @cached_property
    def unseen(self) -> int:
        """How many words never occur, `<s>` apart."""
        return int(np.count_nonzero(np.diff(self.buckets) == 0)) - 1

    def start(self, order: int) -> Ints:
        """The contexts at the start of a sentence: the ranges of the last 1 to `order` - 1 words. None is (0, 0)."""
        contexts = np.zeros((order - 1, 2), np.int32)
        contexts[:1] = self.buckets[END : END + 2]
        return contexts

    def extend(self, contexts: Ints, words: Ints) -> Ints:
        """For each row of contexts and its word, the ranges of the 1-gram, the 2-gram and so on that end there."""
        return _extend(self.buckets, self.before, contexts, words)

    def word_model(self, word: int) -> Ints:
        """The sorted ranks of the sentences that hold a significant word."""
        chosen = self.postings[self.first_posting[word] : self.first_posting[word + 1]]
        ranks = np.empty(self.sizes[word], np.int32)
        if not _collect(self.ranks, self.sentences, chosen, ranks):
            raise self.damaged()
        ranks.sort()
        return ranks

    def corpus(self) -> Corpus:
        """The text again, as one document."""
        if not 0 <= self.ranks.min() <= self.ranks.max() < len(self.ranks):
            raise self.damaged()
        tokens = np.repeat(np.arange(len(self.words), dtype=np.int32), np.diff(self.buckets))[self.ranks]
        if not np.array_equal(np.flatnonzero(tokens == END) + 1, self.sentences[1:]):
            raise self.damaged()
        tokens = np.insert(tokens, self.sentences[:-1], START)
        return Corpus(self.words, tokens, np.array([0, len(tokens)]))

    def damaged(self) -> InputError:
        return InputError(f"{self.name}: the index is damaged; copy or build it again")


@kernel(inline="always")
def first_at_least(values: Ints, low: int, high: int, value: int) -> int:
    """By binary search from `low` up to `high`."""
    length = high - low
    while length > 0:
        half = length >> 1
        below = values[low + half] < value
        low = choose(below, low + half + 1, low)
        length = choose(below, length - half - 1, half)
    return low


@kernel()
def _sort_deeper(tokens: Ints, order: Ints, cursor: Ints, deeper: Ints) -> None:
    """Positions sorted by their last n words, stepped on and stably distributed by word, are sorted by n + 1."""
    for i in range(len(order)):
        prefetch(tokens, order[min(i + _AHEAD, len(order) - 1)] + 1)
        position = order[i] + 1 if order[i] + 1 < len(order) else 0
        deeper[cursor[tokens[position]]] = position
        cursor[tokens[position]] += 1


@kernel()
def _invert(tokens: Ints, sentences: Ints, significant: Bools) -> tuple[Ints, Ints, Ints, Ints]:
    """The index's `first_posting`, `sizes`, `sentences` and `postings`."""
    first = np.zeros(len(significant) + 1, np.int32)
    sizes = np.zeros(len(significant), np.int32)
    postings = np.empty(0, np.int32)
    cursor = first
    for filling in (False, True):
        last = np.full(len(significant), -1, np.int32)
        for sentence in range(len(sentences) - 1):
            for word in tokens[sentences[sentence] : sentences[sentence + 1]]:
                if significant[word] and last[word] != sentence:
                    last[word] = sentence
                    if filling:
                        postings[cursor[word]] = sentence
                        cursor[word] += 1
                    else:
                        first[word + 1] += 1
                        sizes[word] += sentences[sentence + 1] - sentences[sentence]
        if not filling:
            first[:] = np.cumsum(first)
            postings = np.empty(first[-1], np.int32)
            cursor = first.copy()
    return first, sizes, sentences, postings


@kernel()
def _extend(buckets: Ints, before: Ints, contexts: Ints, words: Ints) -> Ints:
    """Each longer n-gram's range lies within the shorter one's, where the positions before are in order."""
    ranges = np.zeros((len(words), contexts.shape[1] + 1, 2), np.int32)
    for i in range(len(words)):
        low = int(buckets[words[i]])
        high = int(buckets[words[i] + 1])
        for k in range(ranges.shape[1]):
            if k:
                low = first_at_least(before, low, high, contexts[i, k - 1, 0])
                high = first_at_least(before, low, high, contexts[i, k - 1, 1])
            if low == high:
                break
            ranges[i, k, 0] = low
            ranges[i, k, 1] = high
    return ranges


@kernel()
def _collect(ranks: Ints, sentences: Ints, chosen: Ints, collected: Ints) -> bool:
    at = 0
    for sentence in chosen:
        if not 0 <= sentence < len(sentences) - 1:
            return False
    for i, sentence in enumerate(chosen):
        prefetch(sentences, chosen[min(i + _AHEAD // 2, len(chosen) - 1)])
        ahead = sentences[chosen[min(i + _AHEAD // 4, len(chosen) - 1)]]
        prefetch(ranks, ahead)
        prefetch(ranks, ahead + 16)
        start = sentences[sentence]
        end = sentences[sentence + 1]
        if at + end - start > len(collected):
            return False
        for position in range(start, end):
            collected[at] = ranks[position]
            at += 1
    return at == len(collected)
