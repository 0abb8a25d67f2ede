"""The segmentation lattice: every place where a word could stand in a text of units."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relisten.lm.arrays import Ints, Longs
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus, ids_in, numbered
from relisten.lm.ngram.lookup import MISSING, RowIndex
from relisten.lm.ngram.trie import Level

# What stands between the units of a word.
SYLLABLES = "_"
CHARACTERS = ""


def spelled_out(words: Iterable[str], joiner: str) -> Corpus:
    """Each word as a sentence of its units."""
    return Corpus.from_tokenised(["\n".join(" ".join(word.split(joiner) if joiner else word) for word in words)])


@dataclass(frozen=True)
class SegmentLattice:
    """The arcs from token `i` of `text` are `first[i]` up to `first[i + 1]`, shortest first.

    Each covers `length` tokens, and its `word` indexes `words`. `<s>` and `</s>` have arcs too, and every unit has one.
    """

    text: Corpus
    words: tuple[str, ...]
    joiner: str
    first: Longs
    length: Ints
    word: Ints

    @classmethod
    def of(cls, text: Corpus, words: Iterable[str], joiner: str, longest_unknown: int = 1) -> "SegmentLattice":
        """Any other string of up to `longest_unknown` units gets an arc for `<unk>`."""
        vocabulary = numbered(words)
        tokens = text.tokens
        inside = np.flatnonzero((tokens != START) & (tokens != END))
        found = []
        matches = _matches(text, vocabulary, joiner)
        for length in range(1, longest_unknown + 1):
            word = np.where(tokens <= END, tokens, UNKNOWN).astype(np.int32)
            places, known = next(matches, (inside[:0], word[:0]))
            word[places] = known
            found.append((inside, word[inside]) if length > 1 else (np.arange(len(tokens)), word))
            inside = inside[tokens[inside + length] != END]
        found += matches
        first = np.zeros(len(tokens) + 1, np.int64)
        for places, _ in found:
            first[places + 1] += 1
        cursor = np.cumsum(first, out=first).copy()
        lengths = np.empty(first[-1], np.int32)
        word = np.empty(first[-1], np.int32)
        for length, (places, ids) in enumerate(found, 1):
            lengths[cursor[places]] = length
            word[cursor[places]] = ids
            cursor[places] += 1
        return cls(text, vocabulary, joiner, first, lengths, word)

    @cached_property
    def start(self) -> Longs:
        """The first token of each arc."""
        return np.repeat(np.arange(len(self.text.tokens)), np.diff(self.first))

    @cached_property
    def openings(self) -> Longs:
        """Where each sentence starts, and the text ends."""
        return np.append(np.flatnonzero(self.text.tokens == START), len(self.text.tokens))

    def corpus(self, path: Longs) -> Corpus:
        """The words along some arcs, over all of `words`."""
        return Corpus(self.words, self.word[path], self.start[path].searchsorted(self.text.documents))

    def lines(self, path: Longs) -> list[str]:
        """Each sentence along some arcs, with the unknown words spelled out."""
        words = np.array(self.words, object)[self.word[path]]
        for at in np.flatnonzero(self.word[path] == UNKNOWN):
            words[at] = self.spelling(self.start[path[at]], self.length[path[at]])
        return " ".join(words).removeprefix("<s> ").removesuffix(" </s>").split(" </s> <s> ")

    def spelling(self, start: int, length: int) -> str:
        return self.joiner.join(self.text.words[unit] for unit in self.text.tokens[start : start + length])


def _matches(text: Corpus, words: tuple[str, ...], joiner: str) -> Iterator[tuple[Longs, Ints]]:
    """For each length from 1 up: where a word of that length starts, and which. All places walk a trie abreast."""
    spelled = spelled_out(words[len(RESERVED) :], joiner)
    units = np.where(spelled.tokens == END, END, ids_in(text.words, spelled.words)[spelled.tokens]).astype(np.int32)
    at = np.flatnonzero(spelled.tokens == START) + 1
    word = np.arange(len(RESERVED), len(words), dtype=np.int32)
    node = np.zeros(len(at), np.int32)
    places = np.arange(len(text.tokens))
    reached = np.zeros(len(text.tokens), np.int32)
    length = 0
    while (going := units[at] > END).any() and len(places):
        at = at[going]
        word = word[going]
        keys, rows = np.unique(node[going].astype(np.int64) << 32 | units[at], return_inverse=True)
        level = Level((keys >> 32).astype(np.int32), keys.astype(np.int32), np.empty(0, np.int32))
        node = rows.astype(np.int32)
        at = at + 1
        ending = np.zeros(len(keys), np.int32)
        ending[node[units[at] == END]] = word[units[at] == END]
        reached = RowIndex(level).find(reached, text.tokens[places + length])
        places = places[reached != MISSING]
        reached = reached[reached != MISSING]
        length = length + 1
        whole = np.flatnonzero(ending[reached])
        yield places[whole], ending[reached[whole]]
