"""Holds a text as one array of word ids, and numbers its vocabulary."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.lm.arrays import Bools, Ints, Longs
from relisten.lm.ngram.fields import Fields
from relisten.lm.ngram.word_index import WordIndex
from relisten.lm.workspace import allocate, blocks, gather, map_tasks, releasing_pages

# Every vocabulary starts with these three.
RESERVED = ("<unk>", "<s>", "</s>")
UNKNOWN = 0
START = 1
END = 2
_MAX_TOKENS = 2**31 - 1
_GROWTH_FACTOR = 3


@dataclass(frozen=True)
class Corpus:
    """A text as word ids, divided into sentences and documents.

    Attributes:
        words: The vocabulary. A word's id is its position here.
        tokens: The word ids of all sentences, each sentence between START and END.
        documents: The bounds of the documents: document `d` is `tokens[documents[d]:documents[d + 1]]`.
    """

    words: tuple[str, ...]
    tokens: Ints
    documents: Longs

    @classmethod
    def from_tokenised(cls, chunks: Iterable[str]) -> "Corpus":
        """Read chunks of text that have a sentence a line. A document ends at a blank line and with each chunk.

        The words are numbered in alphabetical order. Sentence marks that the text already has are dropped.
        """
        index = WordIndex(word.encode() for word in RESERVED)
        tokens = np.empty(0, np.int32)
        length = 0
        documents = [np.zeros(1, np.int64)]
        for fields in map_tasks(lambda chunk: Fields(chunk.encode()), chunks):
            new_tokens, document_ends = _mark_sentences(
                index.find_or_add(fields, np.arange(len(fields))), fields.fields_per_line
            )
            new_length = length + len(new_tokens)
            if new_length > _MAX_TOKENS:
                raise InputError(f"the text has over {_MAX_TOKENS:,} tokens, which is the limit; use less of it")
            if new_length > len(tokens):
                tokens = _copy_with_capacity(tokens[:length], _GROWTH_FACTOR * new_length)
            tokens[length:new_length] = new_tokens
            documents.append(length + document_ends)
            length = new_length
        words = tuple(word.decode() for word in index.words)
        return cls(words, tokens[:length], np.concatenate(documents)).limited_to(words)

    def limited_to(self, vocabulary: Iterable[str]) -> "Corpus":
        """Return the same text over exactly `vocabulary`, with every other word as `<unk>`."""
        words = ordered_vocabulary(vocabulary)
        return Corpus(words, gather(ids_in(words, self.words), self.tokens), self.documents)

    def part(self, sentences: Bools) -> "Corpus":
        """Return the sentences that a mask selects, as one document over the same vocabulary."""
        sentence_lengths = np.diff(np.flatnonzero(self.tokens == END), prepend=-1)
        return self.only(np.repeat(sentences, sentence_lengths))

    def only(self, tokens: Bools) -> "Corpus":
        """Return the tokens that a mask selects, as one document over the same vocabulary."""
        kept = self.tokens[tokens]
        return Corpus(self.words, kept, documents=np.array([0, len(kept)]))

    def compacted(self) -> "Corpus":
        """Return the same text, over only the words that occur in it."""
        return self.limited_to(self.words[word] for word in np.flatnonzero(self.frequencies()))

    @property
    def sentences(self) -> int:
        """The number of sentences."""
        return int(np.count_nonzero(self.tokens == END))

    def frequencies(self) -> Longs:
        """Count how often each word of the vocabulary occurs."""
        frequencies = np.zeros(len(self.words), np.int64)
        for rows in releasing_pages(blocks(len(self.tokens))):
            np.add.at(frequencies, self.tokens[rows], 1)
        return frequencies


def concatenate_corpora(texts: Sequence[Corpus]) -> Corpus:
    """Join texts end to end, over the union of their vocabularies. Their documents stay apart."""
    words = ordered_vocabulary(word for text in texts for word in text.words)
    starts = np.cumsum([0, *(len(text.tokens) for text in texts)])[:-1]
    document_ends = [text.documents[1:] + start for text, start in zip(texts, starts, strict=True)]
    tokens = np.concatenate([text.limited_to(words).tokens for text in texts])
    return Corpus(words, tokens, documents=np.concatenate([[0], *document_ends]))


def ordered_vocabulary(vocabulary: Iterable[str]) -> tuple[str, ...]:
    """Put a vocabulary in the order of its ids: the reserved words, then the others alphabetically."""
    return RESERVED + tuple(sorted(set(vocabulary).difference(RESERVED)))


def ids_in(vocabulary: Sequence[str], words: Iterable[str]) -> Ints:
    """Return the id of each word in `vocabulary`, or UNKNOWN if it has none."""
    ids = {word: index for index, word in enumerate(vocabulary)}
    return np.array([ids.get(word, UNKNOWN) for word in words], np.int32)


class NumberedWords:
    """A base class that gives a model with `words` a `word_ids` method, and keeps the dictionary between calls."""

    words: tuple[str, ...]

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.words)}

    def word_ids(self, words: Iterable[str]) -> Ints:
        """Return the id of each word, or UNKNOWN if it has none."""
        return np.array([self._ids.get(word, UNKNOWN) for word in words], np.int32)


def _copy_with_capacity(tokens: Ints, capacity: int) -> Ints:
    larger = allocate(capacity, np.int32)
    for rows in releasing_pages(blocks(len(tokens))):
        larger[rows] = tokens[rows]
    return larger


@kernel(nogil=True)
def _mark_sentences(ids: Ints, words_per_line: Longs) -> tuple[Ints, Longs]:
    """Put each line's word ids between START and END. Returns those tokens, and where their documents end."""
    tokens = np.empty(len(ids) + 2 * len(words_per_line), np.int32)
    document_ends = np.empty(len(words_per_line), np.int64)
    first_word = 0
    length = 0
    documents = 0
    for line, line_words in enumerate(words_per_line):
        if not line_words:
            continue
        tokens[length] = START
        length += 1
        for word in ids[first_word : first_word + line_words]:
            tokens[length] = word
            if word != START and word != END:
                length += 1
        tokens[length] = END
        length += 1
        first_word += line_words
        if line + 1 == len(words_per_line) or not words_per_line[line + 1]:
            document_ends[documents] = length
            documents += 1
    return tokens[:length], document_ends[:documents]
