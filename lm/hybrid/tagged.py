"""Tagged text, in which each word has a class, and the names of classes.

A class name has parts: its head, which is a part of speech, and then the value of each feature, as in `NOUN|Fem|Sing`.
A frequent word may have classes of its own, whose heads carry the word's frequency rank, as in `DET#1|Fem|Sing`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Bools, Ints
from relisten.lm.ngram.corpus import RESERVED, Corpus, concatenate_corpora, ids_in, ordered_vocabulary

PART_SEPARATOR = "|"
# Stands for a feature that a word does not have.
NO_VALUE = "_"
_RANK_SEPARATOR = "#"


def class_name(parts: Iterable[str]) -> str:
    """Join a head and its feature values into the name of a class."""
    return PART_SEPARATOR.join(parts)


def head_of(name: str) -> str:
    """Return a class's part of speech, without the rank that marks one word's own class."""
    return name.split(PART_SEPARATOR)[0].split(_RANK_SEPARATOR)[0]


def split_class_names(names: Sequence[str]) -> list[tuple[tuple[str, ...], Ints]]:
    """Split class names into their parts, and return a pair for the head and then for each feature.

    A pair holds the part's values, and each class's index into them. Names and values start with the reserved words.
    """
    split_names = [name.split(PART_SEPARATOR) for name in names[len(RESERVED) :]]
    parts = []
    for value_of_class in zip(*split_names, strict=True):
        values = ordered_vocabulary(value_of_class)
        parts.append((values, ids_in(values, (*RESERVED, *value_of_class))))
    return parts


@dataclass(frozen=True)
class TaggedText:
    """A text with a class for each token.

    Attributes:
        text: The words.
        classes: The same text, with the name of each word's class in place of the word.
    """

    text: Corpus
    classes: Corpus

    @classmethod
    def of(cls, text: Corpus, names: Sequence[str], tags: Ints) -> "TaggedText":
        """Tag each token with the class `names[tag]`.

        `names` start with the reserved words, and may repeat. Those that no token has are dropped.
        """
        used = ordered_vocabulary(names[tag] for tag in np.flatnonzero(np.bincount(tags)).tolist())
        return cls(text, Corpus(used, ids_in(used, names)[tags], text.documents))

    def renamed(self, rename: Callable[[list[str]], Iterable[str]]) -> "TaggedText":
        """Return the text with `rename` applied to each class's parts. Classes that get the same name are merged."""
        names = [class_name(rename(name.split(PART_SEPARATOR))) for name in self.classes.words[len(RESERVED) :]]
        return self.of(self.text, [*RESERVED, *names], self.classes.tokens)

    def heads(self) -> "TaggedText":
        """Return the text tagged with heads alone, without features."""
        return self.renamed(lambda parts: parts[:1])

    def with_own_classes(self, words: Sequence[str]) -> "TaggedText":
        """Return the text with each of `words` in classes whose heads no other word shares."""
        rank_of_word = np.zeros(len(self.text.words), np.int64)
        rank_of_word[ids_in(self.text.words, words)] = np.arange(1, len(words) + 1)
        rank_of_word[: len(RESERVED)] = 0
        # Each rank gets a copy of all the class ids. Rank 0, that of every other word, keeps the shared classes.
        shared_names = self.classes.words
        tags = rank_of_word[self.text.tokens] * len(shared_names) + self.classes.tokens
        names = [*shared_names, *[""] * (len(words) * len(shared_names))]
        for tag in np.flatnonzero(np.bincount(tags)).tolist():
            rank, shared_tag = divmod(tag, len(shared_names))
            if rank > 0:
                head, *features = shared_names[shared_tag].split(PART_SEPARATOR)
                names[tag] = class_name([f"{head}{_RANK_SEPARATOR}{rank}", *features])
        return self.of(self.text, names, tags.astype(np.int32))

    def __add__(self, other: "TaggedText") -> "TaggedText":
        return TaggedText(
            concatenate_corpora([self.text, other.text]), concatenate_corpora([self.classes, other.classes])
        )

    def part(self, sentences: Bools) -> "TaggedText":
        """Return the sentences that a mask selects, with only the words and classes that they use."""
        return TaggedText(self.text.part(sentences).compacted(), self.classes.part(sentences).compacted())
