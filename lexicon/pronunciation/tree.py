"""A lexicon as flat arrays for a search to walk: a prefix tree with unigram look-ahead (Pera, sections 2.2 and 3.1)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.lexicon.pronunciation.dictionary import Dictionary

Ints = NDArray[np.int32]
Doubles = NDArray[np.float64]


@dataclass(frozen=True)
class LexiconTree:
    """Node 0 is the root. Every other has one of the `phones`, and comes after its parent.

    The children of node `n` are `first_child[n]` up to `first_child[n + 1]`, in order of phone. The pronunciations that
    end there are `first_end[n]` up to `first_end[n + 1]`, and `end_word` has the index of each in `words`.

    A word's log probability is the sum of `weight` along its path, and its `end_weight`. At every node, the sum so far
    is that of the likeliest word that can still be reached.
    """

    phones: tuple[str, ...]
    words: tuple[str, ...]
    phone: Ints
    weight: Doubles
    first_child: Ints
    first_end: Ints
    end_word: Ints
    end_weight: Doubles


def lexicon_tree(dictionary: Dictionary, unigrams: Mapping[str, float], linear: int = 0) -> LexiconTree:
    """`unigrams` are log probabilities. The `linear` likeliest words share no node, so they pay all of theirs at once.

    With all words linear, it is the linear lexicon.
    """
    words = tuple(sorted(dictionary, key=lambda word: (-unigrams[word], word)))
    entries = [(index, said.split()) for index, word in enumerate(words) for said in dictionary[word]]
    phones, sounds = np.unique(np.array([phone for _, said in entries for phone in said], np.str_), return_inverse=True)
    word = np.array([index for index, _ in entries], np.int32)
    logp = np.array([unigrams[one] for one in words], np.float64)[word]
    lengths = np.array([len(said) for _, said in entries], np.int64)
    starts = np.cumsum(lengths) - lengths
    owner = np.where(word < linear, 1 + np.arange(len(word)), 0)
    node = np.zeros(len(word), np.int64)
    parent = [np.array([-1])]
    phone = [np.array([-1])]
    best = [np.zeros(1)]
    for depth in range(lengths.max(initial=0)):
        going = np.flatnonzero(lengths > depth)
        steps = np.column_stack((node[going], sounds[starts[going] + depth], owner[going]))
        # Entries are in order of probability, so the first through a node is its best.
        keys = (steps[:, 0] * len(phones) + steps[:, 1]) * (len(word) + 1) + steps[:, 2]
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        node[going] = sum(map(len, parent)) + which
        parent.append(steps[first, 0])
        phone.append(steps[first, 1])
        best.append(logp[going[first]])
    parents = np.concatenate(parent)
    ahead = np.concatenate(best)
    ends = np.argsort(node, kind="stable")
    bounds = np.arange(len(parents) + 1)
    return LexiconTree(
        tuple(phones.tolist()),
        words,
        np.concatenate(phone).astype(np.int32),
        ahead - ahead[parents.clip(0)],
        parents.searchsorted(bounds).astype(np.int32),
        node[ends].searchsorted(bounds).astype(np.int32),
        word[ends],
        (logp - ahead[node])[ends],
    )
