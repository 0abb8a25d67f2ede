"""Small random lattices, and searching them by trying everything."""

from itertools import product

import numpy as np

from relisten.decoder.lattice.graph import PAUSE, Lattice
from support.language_models import word_scores

WORDS = ("a", "b", "c", "d", "unheard")


def lattice_of(words, arcs, nodes):
    """Build a lattice from arcs as (source, target, word, acoustic score), with a second between nodes."""
    source, target, word, acoustic = zip(*arcs, strict=True)
    return Lattice.from_arcs(
        words, np.arange(nodes), source=source, target=target, word=word, acoustic=acoustic, start=0, end=nodes - 1
    )


def random_lattice(seed):
    """Its nodes and arcs are given in scrambled order."""
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, 8))
    arcs = [(node, node + 1) for node in range(nodes - 1)]
    arcs += [sorted(random.choice(nodes, 2, replace=False)) for _ in range(random.integers(9))]
    name = random.permutation(nodes)
    source, target = name[random.permutation(arcs)].T
    return Lattice.from_arcs(
        WORDS,
        np.argsort(name) / 10,
        source=source,
        target=target,
        word=random.integers(PAUSE, len(WORDS), len(arcs)),
        acoustic=random.uniform(-30, 0, len(arcs)),
        start=name[0],
        end=name[-1],
    )


def every_path(lattice, node=0):
    if node == len(lattice.times) - 1:
        yield []
    for arc in np.flatnonzero(lattice.source == node):
        yield from ([arc, *rest] for rest in every_path(lattice, lattice.target[arc]))


def spelled(lattice, path):
    return [lattice.words[word] for word in lattice.word[path] if word != PAUSE]


def exhaustive_scores(lattice, table, weights):
    """The best score of each distinct text, best first."""
    best = {}
    at_pause = [None] if weights.sentence_break is None else [None, "</s>"]
    for path in every_path(lattice):
        words = spelled(lattice, path)
        fixed = lattice.acoustic[path].sum() + weights.word * len(words)
        for reading in product(*(at_pause if w == PAUSE else [lattice.words[w]] for w in lattice.word[path])):
            logp = sum(word_scores(table, [*filter(None, reading), "</s>"]))
            logp += reading.count("</s>") * (weights.sentence_break or 0)
            logp += sum(word not in table.words for word in words) * weights.unknown
            best[" ".join(words)] = max(best.get(" ".join(words), -np.inf), fixed + weights.language * logp)
    return sorted(best.items(), key=lambda item: -item[1])
