"""The lexical prefix tree that a search walks, with unigram look-ahead (Pera, sections 2.2 and 3.1)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.lexicon.pronunciation.dictionary import Dictionary

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Doubles = NDArray[np.float64]


@dataclass(frozen=True)
class LexiconTree:
    """A prefix tree of pronunciations, as flat arrays. Node 0 is the root, and every other comes after its parent.

    A word's log probability is the sum of `weight` along its path, and its `end_weight`. At every node, the sum so far
    is that of the likeliest word that can still be reached.

    Attributes:
        phones: The phones' names.
        words: The words, likeliest first.
        phone: Each node's index in `phones`. The root has -1.
        weight: What each node adds to the look-ahead log probability.
        first_child: The children of node `n` are `first_child[n]` up to `first_child[n + 1]`, in order of phone.
        first_end: The word ends at node `n` are `first_end[n]` up to `first_end[n + 1]`.
        end_word: Each word end's index in `words`.
        end_weight: What each word end adds, to make the sum its word's own log probability.
    """

    phones: tuple[str, ...]
    words: tuple[str, ...]
    phone: Ints
    weight: Doubles
    first_child: Ints
    first_end: Ints
    end_word: Ints
    end_weight: Doubles


@dataclass(frozen=True, kw_only=True)
class _Nodes:
    """A tree's nodes in breadth-first order.

    Attributes:
        parent: Each node's parent. The root has -1.
        phone: Each node's phone id. The root has -1.
        look_ahead: The log probability of the likeliest entry through each node. The root has 0.
        last_of_entry: The node at which each entry ends.
    """

    parent: Longs
    phone: Longs
    look_ahead: Doubles
    last_of_entry: Longs


def lexicon_tree(dictionary: Dictionary, unigrams: Mapping[str, float], linear: int = 0) -> LexiconTree:
    """Build the prefix tree of a dictionary, given each word's unigram log probability.

    The `linear` likeliest words share no node, so each gets its whole probability at its first phone. With all words
    linear, the tree is the linear lexicon.
    """
    words = tuple(sorted(dictionary, key=lambda word: (-unigrams[word], word)))
    # An entry is one pronunciation of one word.
    entries = [(index, variant.split()) for index, word in enumerate(words) for variant in dictionary[word]]
    all_phones = np.array([phone for _, phones in entries for phone in phones], np.str_)
    phone_names, phone_ids = np.unique(all_phones, return_inverse=True)
    entry_word = np.array([index for index, _ in entries], np.int32)
    entry_logp = np.array([unigrams[word] for word in words], np.float64)[entry_word]
    nodes = _grow_nodes(
        phone_ids=phone_ids,
        phone_count=len(phone_names),
        lengths=np.array([len(phones) for _, phones in entries], np.int64),
        logp=entry_logp,
        sharing_group=np.where(entry_word < linear, 1 + np.arange(len(entries)), 0),
    )
    by_last_node = np.argsort(nodes.last_of_entry, kind="stable")
    node_bounds = np.arange(len(nodes.parent) + 1)
    return LexiconTree(
        phones=tuple(phone_names.tolist()),
        words=words,
        phone=nodes.phone.astype(np.int32),
        weight=nodes.look_ahead - nodes.look_ahead[nodes.parent.clip(0)],
        first_child=nodes.parent.searchsorted(node_bounds).astype(np.int32),
        first_end=nodes.last_of_entry[by_last_node].searchsorted(node_bounds).astype(np.int32),
        end_word=entry_word[by_last_node],
        end_weight=(entry_logp - nodes.look_ahead[nodes.last_of_entry])[by_last_node],
    )


def _grow_nodes(*, phone_ids: Longs, phone_count: int, lengths: Longs, logp: Doubles, sharing_group: Longs) -> _Nodes:
    """Make the nodes one depth at a time. Entries share a node if they have the same phones so far and the same group.

    `phone_ids` has all the entries' phones end to end. The other arrays have a value for each entry, likeliest first.
    """
    starts = np.cumsum(lengths) - lengths
    current_node = np.zeros(len(lengths), np.int64)
    parents = [np.array([-1])]
    phones = [np.array([-1])]
    look_aheads = [np.zeros(1)]
    node_count = 1
    for depth in range(lengths.max(initial=0)):
        unfinished = np.flatnonzero(lengths > depth)
        parent = current_node[unfinished]
        phone = phone_ids[starts[unfinished] + depth]
        keys = (parent * phone_count + phone) * (len(lengths) + 1) + sharing_group[unfinished]
        _, first_entry, new_node = np.unique(keys, return_index=True, return_inverse=True)
        current_node[unfinished] = node_count + new_node
        node_count += len(first_entry)
        parents.append(parent[first_entry])
        phones.append(phone[first_entry])
        look_aheads.append(logp[unfinished[first_entry]])  # The first entry through a node is its likeliest.
    return _Nodes(
        parent=np.concatenate(parents),
        phone=np.concatenate(phones),
        look_ahead=np.concatenate(look_aheads),
        last_of_entry=current_node,
    )
