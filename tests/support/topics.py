"""Synthetic text about a few subjects, in which a sentence's words tell what its others will be."""

import numpy as np

from relisten.lm.ngram.corpus import Corpus

STOP_WORDS = ("the", "of", "and")


def documents(seed, count=12, sentences=10):
    """Return `count` documents, each a list of sentences about one of six subjects, and each of those a word list."""
    random = np.random.default_rng(seed)

    def sentence(subject):
        words = [*STOP_WORDS, *(f"{subject}{letter}" for letter in "abcdefgh")]
        return [words[i] for i in random.integers(len(words), size=random.integers(1, 12))]

    return [[sentence("pqrstu"[number % 6]) for _ in range(sentences)] for number in range(count)]


def as_text(documents):
    """Return tokenised text, with a sentence on each line and a blank line between documents."""
    return "\n".join("".join(f"{' '.join(sentence)}\n" for sentence in document) for document in documents)


def corpus(documents):
    """Return the documents as a `Corpus`."""
    return Corpus.from_tokenised([as_text(documents)])
