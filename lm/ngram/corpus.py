"""Text as one array of word ids."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relisten.common.compiling import kernel
from relisten.common.errors import InputError
from relisten.lm.arrays import Bools, Ints, Longs
from relisten.lm.ngram.fields import Fields, WordIndex
from relisten.lm.workspace import allocate, blocks, gather, in_turn, results

# Every vocabulary starts with these three.
RESERVED = ("<unk>", "<s>", "</s>")
UNKNOWN = 0
START = 1
END = 2
_MOST_TOKENS = 2**31 - 1


@dataclass(frozen=True)
class Corpus:
    """`tokens` holds each sentence between START and END; document `d` is `tokens[documents[d]:documents[d + 1]]`."""

    words: tuple[str, ...]
    tokens: Ints
    documents: Longs

    @classmethod
    def from_tokenised(cls, pieces: Iterable[str]) -> "Corpus":
        """From text with a sentence a line. A document ends at a blank line and with each piece.

        The words are numbered in alphabetical order. Sentence marks that the text already has are dropped.
        """
        index = WordIndex(word.encode() for word in RESERVED)
        tokens = np.empty(0, np.int32)
        length = 0
        documents = [np.zeros(1, np.int64)]
        for fields in results(lambda piece: Fields(piece.encode()), pieces):
            part, ends = _sentences(index.find_or_add(fields, np.arange(len(fields))), fields.widths)
            if length + len(part) > _MOST_TOKENS:
                raise InputError(f"the text has over {_MOST_TOKENS:,} tokens, which is the limit; use less of it")
            if length + len(part) > len(tokens):
                tokens, full = allocate(3 * (length + len(part)), np.int32), tokens
                for rows in in_turn(blocks(length)):
                    tokens[rows] = full[rows]
            tokens[length : length + len(part)] = part
            documents.append(length + ends)
            length += len(part)
        words = tuple(word.decode() for word in index.words)
        return cls(words, tokens[:length], np.concatenate(documents)).limited_to(words)

    def limited_to(self, vocabulary: Iterable[str]) -> "Corpus":
        """The same text over exactly `vocabulary`, with every other word as `<unk>`."""
        words = numbered(vocabulary)
        return Corpus(words, gather(ids_in(words, self.words), self.tokens), self.documents)

    def part(self, sentences: Bools) -> "Corpus":
        """The chosen sentences as one document, over the same words."""
        return self.only(np.repeat(sentences, np.diff(np.flatnonzero(self.tokens == END), prepend=-1)))

    def only(self, tokens: Bools) -> "Corpus":
        """The chosen tokens as one document, over the same words."""
        return Corpus(self.words, kept := self.tokens[tokens], np.array([0, len(kept)]))

    def compacted(self) -> "Corpus":
        """Over the words that it has."""
        return self.limited_to(self.words[word] for word in np.flatnonzero(self.frequencies()))

    @property
    def sentences(self) -> int:
        return int(np.count_nonzero(self.tokens == END))

    def frequencies(self) -> Longs:
        frequencies = np.zeros(len(self.words), np.int64)
        for rows in in_turn(blocks(len(self.tokens))):
            np.add.at(frequencies, self.tokens[rows], 1)
        return frequencies


def concatenated(texts: Sequence[Corpus]) -> Corpus:
    words = numbered(word for text in texts for word in text.words)
    starts = np.cumsum([len(t.tokens) for t in texts])
    ends = [text.documents[1:] + end - len(text.tokens) for text, end in zip(texts, starts, strict=True)]
    return Corpus(
        words, np.concatenate([text.limited_to(words).tokens for text in texts]), np.concatenate([[0], *ends])
    )


def numbered(vocabulary: Iterable[str]) -> tuple[str, ...]:
    """The reserved words, then the others in alphabetical order."""
    return RESERVED + tuple(sorted(set(vocabulary).difference(RESERVED)))


class NumberedWords:
    """`ids_in` for a class whose own `words` are searched again and again."""

    words: tuple[str, ...]

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.words)}

    def word_ids(self, words: Iterable[str]) -> Ints:
        return np.array([self._ids.get(word, UNKNOWN) for word in words], np.int32)


def ids_in(vocabulary: Sequence[str], words: Iterable[str]) -> Ints:
    """The place of each word in `vocabulary`; UNKNOWN if it has none."""
    ids = {word: index for index, word in enumerate(vocabulary)}
    return np.array([ids.get(word, UNKNOWN) for word in words], np.int32)


@kernel(nogil=True)
def _sentences(ids: Ints, widths: Longs) -> tuple[Ints, Longs]:
    """The tokens of lines that have `widths` words, and where their documents end."""
    tokens = np.empty(len(ids) + 2 * len(widths), np.int32)
    ends = np.empty(len(widths), np.int64)
    at = length = documents = 0
    for line, width in enumerate(widths):
        if width:
            tokens[length] = START
            length += 1
            for word in ids[at : at + width]:
                tokens[length] = word
                length += word != START and word != END
            tokens[length] = END
            at = at + width
            length = length + 1
            if line + 1 == len(widths) or not widths[line + 1]:
                ends[documents] = length
                documents += 1
    return tokens[:length], ends[:documents]
