"""Text as one array of word ids."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError

# Every vocabulary starts with these three.
RESERVED = ("<unk>", "<s>", "</s>")
UNKNOWN, START, END = 0, 1, 2
_MOST_TOKENS = 2**31 - 1


@dataclass(frozen=True)
class Corpus:
    """`tokens` holds each sentence between START and END; document `d` is `tokens[documents[d]:documents[d + 1]]`."""

    words: tuple[str, ...]
    tokens: NDArray[np.int32]
    documents: NDArray[np.int64]

    @classmethod
    def from_documents(cls, documents: Iterable[Iterable[Sequence[str]]]) -> "Corpus":
        """Number the words in alphabetical order. Sentence marks that the text already has are dropped."""
        ids = defaultdict(count(len(RESERVED)).__next__, {"<unk>": UNKNOWN, "<s>": -1, "</s>": -1})
        parts = [np.empty(0, np.int32)]
        for document in documents:
            tokens: list[int] = []
            for sentence in document:
                tokens += (START, *map(ids.__getitem__, sentence), END)
            part = np.array(tokens, np.int32)
            parts.append(part[part >= 0])
        bounds = np.cumsum([len(part) for part in parts])
        if bounds[-1] > _MOST_TOKENS:
            raise InputError(f"the text has {bounds[-1]:,} tokens and the limit is {_MOST_TOKENS:,}; use less of it")
        return cls(tuple(ids), np.concatenate(parts), bounds).limited_to(ids)

    def limited_to(self, vocabulary: Collection[str]) -> "Corpus":
        """The same text with every word outside `vocabulary` as `<unk>`."""
        words = RESERVED + tuple(sorted(word for word in self.words[len(RESERVED) :] if word in vocabulary))
        ids = {word: index for index, word in enumerate(words)}
        renumbered = np.array([ids.get(word, UNKNOWN) for word in self.words], np.int32)
        return Corpus(words, renumbered[self.tokens], self.documents)

    def frequencies(self) -> NDArray[np.int64]:
        return np.bincount(self.tokens, minlength=len(self.words))
