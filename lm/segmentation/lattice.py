"""The segmentation lattice, which has an arc for every span of a text where a word could stand."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relisten.lm.arrays import Ints, Longs
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus, ids_in, ordered_vocabulary
from relisten.lm.ngram.lookup import MISSING, RowIndex
from relisten.lm.ngram.trie import Level

# A joiner is what stands between the units in a word's spelling.
SYLLABLE_JOINER = "_"
CHARACTER_JOINER = ""
# The key of a trie node has its parent above this many bits, and its unit below.
_UNIT_BITS = 32


def spell_in_units(words: Iterable[str], joiner: str) -> Corpus:
    """Return a text with one sentence for each word, whose tokens are the word's units."""
    sentences = (" ".join(word.split(joiner) if joiner else word) for word in words)
    return Corpus.from_tokenised(["\n".join(sentences)])


@dataclass(frozen=True)
class SegmentLattice:
    """All the segmentations of a text of units. Every token has an arc of length 1, even `<s>` and `</s>`.

    Attributes:
        text: The text, whose tokens are units.
        words: The vocabulary, by id.
        joiner: What stands between the units of a word.
        first: The arcs from token `i` are those from `first[i]` up to `first[i + 1]`, shortest first.
        length: The number of tokens that each arc covers.
        word: Each arc's word id.
    """

    text: Corpus
    words: tuple[str, ...]
    joiner: str
    first: Longs
    length: Ints
    word: Ints

    @classmethod
    def of(cls, text: Corpus, words: Iterable[str], joiner: str, longest_unknown: int = 1) -> "SegmentLattice":
        """Build the lattice of `words` in a text. Any other span of up to `longest_unknown` units is an `<unk>` arc."""
        vocabulary = ordered_vocabulary(words)
        arcs_by_length = list(_list_arcs(text, vocabulary, joiner, longest_unknown))
        first = np.zeros(len(text.tokens) + 1, np.int64)
        for starts, _ in arcs_by_length:
            first[starts + 1] += 1
        np.cumsum(first, out=first)
        next_slot = first.copy()
        arc_lengths = np.empty(first[-1], np.int32)
        arc_words = np.empty(first[-1], np.int32)
        for length, (starts, word_ids) in enumerate(arcs_by_length, 1):
            arc_lengths[next_slot[starts]] = length
            arc_words[next_slot[starts]] = word_ids
            next_slot[starts] += 1
        return cls(text=text, words=vocabulary, joiner=joiner, first=first, length=arc_lengths, word=arc_words)

    @cached_property
    def start(self) -> Longs:
        """The first token of each arc."""
        return np.repeat(np.arange(len(self.text.tokens)), np.diff(self.first))

    @cached_property
    def openings(self) -> Longs:
        """The position of each sentence's `<s>`, and then the text's length."""
        return np.append(np.flatnonzero(self.text.tokens == START), len(self.text.tokens))

    def corpus(self, path: Longs) -> Corpus:
        """Return the segmented text along a path of arcs, with the lattice's whole vocabulary."""
        return Corpus(self.words, self.word[path], self.start[path].searchsorted(self.text.documents))

    def lines(self, path: Longs) -> list[str]:
        """Return each sentence along a path of arcs, with spaces between words, and unknown words spelled out."""
        words = np.array(self.words, object)[self.word[path]]
        for step in np.flatnonzero(self.word[path] == UNKNOWN):
            words[step] = self.spelling(self.start[path[step]], self.length[path[step]])
        return " ".join(words).removeprefix("<s> ").removesuffix(" </s>").split(" </s> <s> ")

    def spelling(self, start: int, length: int) -> str:
        """Return a span of the text, written as one word."""
        return self.joiner.join(self.text.words[unit] for unit in self.text.tokens[start : start + length])


def _list_arcs(text: Corpus, words: tuple[str, ...], joiner: str, longest_unknown: int) -> Iterator[tuple[Longs, Ints]]:
    """Yield the first tokens and the word ids of the arcs of each length, from 1 up."""
    tokens = text.tokens
    matches = _match_words(text, words, joiner)
    no_matches = (np.empty(0, np.int64), np.empty(0, np.int32))
    # The tokens from which a span of the current length stays within its sentence.
    span_starts = np.flatnonzero((tokens != START) & (tokens != END))
    for length in range(1, longest_unknown + 1):
        word_at_token = np.where(tokens <= END, tokens, UNKNOWN).astype(np.int32)
        match_starts, match_words = next(matches, no_matches)
        word_at_token[match_starts] = match_words
        if length == 1:
            yield np.arange(len(tokens)), word_at_token
        else:
            yield span_starts, word_at_token[span_starts]
        span_starts = span_starts[tokens[span_starts + length] != END]
    yield from matches


def _match_words(text: Corpus, words: tuple[str, ...], joiner: str) -> Iterator[tuple[Longs, Ints]]:
    """Yield the first tokens and the word ids of the occurrences of the words of each length, from 1 up.

    A trie of the words' spellings is built one level at a time, and all positions of the text walk down it together.
    """
    spellings = spell_in_units(words[len(RESERVED) :], joiner)
    unit_ids = ids_in(text.words, spellings.words)
    units = np.where(spellings.tokens == END, END, unit_ids[spellings.tokens]).astype(np.int32)
    # For each word that is still being spelled: its id, the place of its next unit in `units`, and its trie node.
    word_ids = np.arange(len(RESERVED), len(words), dtype=np.int32)
    cursors = np.flatnonzero(spellings.tokens == START) + 1
    word_nodes = np.zeros(len(cursors), np.int32)
    # For each span of the text that is still a prefix of some word: its first token, and its trie node.
    starts = np.arange(len(text.tokens))
    span_nodes = np.zeros(len(text.tokens), np.int32)
    depth = 0
    while len(starts):
        continues = units[cursors] > END  # false after a word's last unit, and at a unit that the text lacks
        if not continues.any():
            break
        word_ids = word_ids[continues]
        cursors = cursors[continues]
        level, word_nodes = _build_trie_level(word_nodes[continues], units[cursors])
        cursors = cursors + 1
        is_complete = units[cursors] == END
        word_at_node = np.full(len(level), UNKNOWN, np.int32)
        word_at_node[word_nodes[is_complete]] = word_ids[is_complete]

        span_nodes = RowIndex(level).find(span_nodes, text.tokens[starts + depth])
        starts = starts[span_nodes != MISSING]
        span_nodes = span_nodes[span_nodes != MISSING]
        depth += 1
        is_word = word_at_node[span_nodes] != UNKNOWN
        yield starts[is_word], word_at_node[span_nodes[is_word]]


def _build_trie_level(parents: Ints, units: Ints) -> tuple[Level, Ints]:
    """Return a trie level with a node for each distinct (parent node, unit) pair, and the node of each pair."""
    keys, nodes = np.unique((parents.astype(np.int64) << _UNIT_BITS) | units, return_inverse=True)
    no_suffixes = np.empty(0, np.int32)
    level = Level((keys >> _UNIT_BITS).astype(np.int32), keys.astype(np.int32), no_suffixes)
    return level, nodes.astype(np.int32)
