"""The graph that the CTC search walks: the LM's words as a prefix tree of letters, and the labels as steps in it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from relisten.common.errors import InputError
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.lexicon.pronunciation.tree import LexiconTree, lexicon_tree
from relisten.lm.arrays import Bools, Doubles, Ints
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.table.hashed import HashedTable

ROOT = 0
_NO_LETTER = -1


class Graph(NamedTuple):
    """A prefix tree with LM look-ahead, and each label's letters, as arrays for the kernels.

    Letters are indexes into an alphabet. The last node is the OOV node, which has no children: a string that leaves
    the tree is no word of the LM, and stays there until its word ends.
    """

    first_child: Ints  # (nodes + 1,) the children of node n are first_child[n] up to first_child[n + 1]
    letter: Ints  # per node: the letter that leads to it
    parent: Ints  # per node
    depth: Ints  # per node: its number of letters, but 0 for the OOV node and where a new word ends
    word: Ints  # per node: the LM's word that ends there, or UNKNOWN
    look_ahead: Doubles  # per node: the unigram log probability of the likeliest word that it leads to
    oov_node: int
    oov_logp: float  # the unigram log probability of <unk>
    first_label_letter: Ints  # (labels + 1,) offsets into `label_letters`
    label_letters: Ints
    starts_word: Bools  # per label
    blank: int  # the blank label


def build_graph(
    table: HashedTable, labels: Labels, *, model: LanguageModel, favoured: Mapping[str, float]
) -> tuple[Graph, tuple[str, ...]]:
    """Build the graph of an n-gram LM's words that the labels can spell, and return it with its alphabet.

    Words that differ only in letter case end at one node, which stands for the likeliest of them. The `favoured`
    words have a look-ahead of their own, if that is higher, and their letters cost nothing even if the table lacks
    them. Each word has its id in `model`, which will score it.
    """
    unigram_logp = table.distribution(table.blank()).tolist()
    label_text = "".join(labels.letters)
    available = set(label_text)
    spellable = [word for word in table.words[len(RESERVED) :] if available.issuperset(word.lower())]
    if not spellable and len(table.words) > len(RESERVED):
        raise InputError("the CTC labels can spell no word of the model; give a model in the network's language")
    spellable += sorted(filter(available.issuperset, favoured))
    letters_as_phones = {word: [" ".join(word.lower())] for word in spellable}
    logp_by_word = dict(zip(table.words, unigram_logp, strict=True))
    logp_by_word |= {text: max(logp, logp_by_word.get(text, logp)) for text, logp in favoured.items()}
    tree = lexicon_tree(letters_as_phones, logp_by_word)
    alphabet = (*tree.phones, *sorted(available.difference(tree.phones)))
    letter_ids = {letter: index for index, letter in enumerate(alphabet)}

    tree_size = len(tree.phone)
    parent = np.append(ROOT, np.repeat(np.arange(tree_size), np.diff(tree.first_child)))
    word = np.full(tree_size + 1, UNKNOWN, np.int32)
    word_ends = np.flatnonzero(np.diff(tree.first_end))
    word[word_ends] = model.word_ids(tree.words)[tree.end_word[tree.first_end[word_ends]]]
    depth, look_ahead = _depths_and_look_ahead(tree, parent)
    depth[word_ends[word[word_ends] == UNKNOWN]] = 0
    graph = Graph(
        first_child=np.append(tree.first_child, tree_size).astype(np.int32),
        letter=np.append(tree.phone, _NO_LETTER).astype(np.int32),
        parent=np.append(parent, ROOT).astype(np.int32),
        depth=np.append(depth, 0).astype(np.int32),
        word=word,
        look_ahead=np.append(look_ahead, -np.inf),
        oov_node=tree_size,
        oov_logp=float(unigram_logp[UNKNOWN]),
        first_label_letter=np.cumsum([0, *map(len, labels.letters)]).astype(np.int32),
        label_letters=np.array([letter_ids[letter] for letter in label_text], np.int32),
        starts_word=np.array(labels.opens),
        blank=labels.blank,
    )
    return graph, alphabet


def _depths_and_look_ahead(tree: LexiconTree, parent: Ints) -> tuple[Ints, Doubles]:
    """Return each node's depth, and the sum of the tree's weights from the root down to it."""
    depth = np.zeros(len(parent), np.int32)
    look_ahead = tree.weight.copy()
    level = slice(tree.first_child[ROOT], tree.first_child[ROOT + 1])  # the nodes are in breadth-first order
    while level.start < level.stop:
        depth[level] = depth[parent[level]] + 1
        look_ahead[level] += look_ahead[parent[level]]
        level = slice(tree.first_child[level.start], tree.first_child[level.stop])
    return depth, look_ahead
