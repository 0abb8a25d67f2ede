"""Text in which each word has a class."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Bools, Ints
from relisten.lm.ngram.corpus import END, RESERVED, Corpus, concatenated, ids_in, numbered

# A class is named by its head, which is a part of speech, and then the value of each feature: NOUN|Fem|Sing.
_BETWEEN = "|"
NO_VALUE = "_"


def class_name(parts: Iterable[str]) -> str:
    return _BETWEEN.join(parts)


def head_of(name: str) -> str:
    """The part of speech, whether or not the class is one word's own."""
    return name.split(_BETWEEN)[0].split("#")[0]


def parts_of(names: Sequence[str]) -> list[tuple[tuple[str, ...], Ints]]:
    """For the head and then each feature: its values, after the reserved ones, and the value of each class."""
    rows = [name.split(_BETWEEN) for name in names[len(RESERVED) :]]
    return [(values := numbered(part), ids_in(values, (*RESERVED, *part))) for part in zip(*rows, strict=True)]


@dataclass(frozen=True)
class TaggedText:
    """`classes` is `text` with the name of its class in the place of each word."""

    text: Corpus
    classes: Corpus

    @classmethod
    def of(cls, text: Corpus, names: Sequence[str], tags: Ints) -> "TaggedText":
        """`tags` index `names`, which start with the reserved ones and may repeat. Those not in use are dropped."""
        used = numbered(names[tag] for tag in np.flatnonzero(np.bincount(tags)).tolist())
        return cls(text, Corpus(used, ids_in(used, names)[tags], text.documents))

    def renamed(self, rename: Callable[[list[str]], Iterable[str]]) -> "TaggedText":
        """With the parts of each class changed."""
        names = [class_name(rename(name.split(_BETWEEN))) for name in self.classes.words[len(RESERVED) :]]
        return self.of(self.text, [*RESERVED, *names], self.classes.tokens)

    def heads(self) -> "TaggedText":
        return self.renamed(lambda parts: parts[:1])

    def with_own_classes(self, words: Sequence[str]) -> "TaggedText":
        """Each of these words has heads that no other word shares."""
        rank = np.zeros(len(self.text.words), np.int64)
        rank[ids_in(self.text.words, words)] = np.arange(1, len(words) + 1)
        rank[: END + 1] = 0
        old = self.classes.words
        keys = rank[self.text.tokens] * len(old) + self.classes.tokens
        names = [*old, *[""] * (len(words) * len(old))]
        for key in np.flatnonzero(np.bincount(keys)[len(old) :]):
            head, *features = old[key % len(old)].split(_BETWEEN)
            names[len(old) + key] = class_name([f"{head}#{key // len(old) + 1}", *features])
        return self.of(self.text, names, keys.astype(np.int32))

    def __add__(self, other: "TaggedText") -> "TaggedText":
        return TaggedText(concatenated([self.text, other.text]), concatenated([self.classes, other.classes]))

    def part(self, sentences: Bools) -> "TaggedText":
        return TaggedText(self.text.part(sentences).compacted(), self.classes.part(sentences).compacted())
