"""What the CTC search walks: the model's words as a tree of letters, and the labels as steps in it."""

from typing import NamedTuple

import numpy as np

from relisten.common.errors import InputError
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.lexicon.pronunciation.tree import LexiconTree, lexicon_tree
from relisten.lm.arrays import Bools, Doubles, Ints
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.table.hashed import HashedTable


class Graph(NamedTuple):
    """Node 0 is the root, and the last is the escape: where a string has left the tree, and is no word of the model."""

    first_child: Ints  # nodes + 1
    letter: Ints  # per node
    parent: Ints  # per node
    depth: Ints  # per node
    word: Ints  # per node: the model's word that ends there, or UNKNOWN
    ahead: Doubles  # per node: the unigram log probability of the likeliest word that it leads to
    first_letter: Ints  # labels + 1
    letters: Ints  # of the labels
    opens: Bools  # per label
    blank: int
    unknown: float  # the unigram log probability of <unk>


def build_graph(table: HashedTable, labels: Labels) -> tuple[Graph, tuple[str, ...]]:
    """Also the alphabet. Of words that differ only in letter case, the likeliest is found."""
    unigrams = table.distribution(table.blank()).tolist()
    spoken = set("".join(labels.letters))
    words = {word: [" ".join(word.lower())] for word in table.words[len(RESERVED) :] if spoken.issuperset(word.lower())}
    if not words:
        raise InputError("the CTC labels can spell no word of the model; give a model in the network's language")
    tree = lexicon_tree(words, dict(zip(table.words, unigrams, strict=True)))
    alphabet = (*tree.phones, *sorted(spoken.difference(tree.phones)))
    number = {letter: index for index, letter in enumerate(alphabet)}
    nodes = len(tree.phone)
    parent = np.append(0, np.repeat(np.arange(nodes), np.diff(tree.first_child)))
    word = np.full(nodes + 1, UNKNOWN, np.int32)
    ending = np.flatnonzero(np.diff(tree.first_end))
    word[ending] = table.word_ids(tree.words)[tree.end_word[tree.first_end[ending]]]
    depth, ahead = _along_paths(tree, parent)
    graph = Graph(
        np.append(tree.first_child, nodes).astype(np.int32),
        np.append(tree.phone, -1).astype(np.int32),
        np.append(parent, 0).astype(np.int32),
        np.append(depth, 0).astype(np.int32),
        word,
        np.append(ahead, -np.inf),
        np.cumsum([0, *map(len, labels.letters)]).astype(np.int32),
        np.array([number[letter] for letter in "".join(labels.letters)], np.int32),
        np.array(labels.opens),
        labels.blank,
        float(unigrams[UNKNOWN]),
    )
    return graph, alphabet


def _along_paths(tree: LexiconTree, parent: Ints) -> tuple[Ints, Doubles]:
    """Each node's depth, and the sum of the weights down to it."""
    depth = np.zeros(len(parent), np.int32)
    ahead = tree.weight.copy()
    level = slice(0, 1)
    while (level := slice(tree.first_child[level.start], tree.first_child[level.stop])).start < level.stop:
        depth[level] = depth[parent[level]] + 1
        ahead[level] += ahead[parent[level]]
    return depth, ahead
