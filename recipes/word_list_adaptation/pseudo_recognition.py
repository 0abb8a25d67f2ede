"""Mori's pseudo-recognition: from the readings of a sentence to its text, by the search of pass 2."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.paths import best_text
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.expansion import rescore
from relisten.lm.arrays import runs
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.segmentation.lattice import CHARACTERS, SegmentLattice, spelled_out

_WEIGHTS = Weights(language=1.0, word=0.0, sentence_break=None)
_BEAM = 15.0


def reading_lattices(sentences: Sequence[str], lexicon: Counter[tuple[str, str]]) -> Iterator[Lattice]:
    """`lexicon` counts pairs of a word and its reading, and an arc scores the chance of its reading.

    A character that is no word's reading stands for itself, so that there is always a path.
    """
    totals: Counter[str] = Counter()
    homophones = defaultdict(list)
    for (word, reading), count in sorted(item for item in lexicon.items() if item[0][1]):
        totals[word] += count
        homophones[reading].append((word, count))
    text = spelled_out(sentences, CHARACTERS)
    found = SegmentLattice.of(text, [*homophones, *text.words], CHARACTERS)
    ways = [homophones.get(reading, [(reading, 1)]) for reading in found.words]
    names = np.array([word for own in ways for word, _ in own], object)
    logp = np.log([count / max(totals[word], 1) for own in ways for word, count in own])
    sizes = np.array(list(map(len, ways)))
    firsts = np.cumsum(sizes) - sizes
    for start, end in pairwise(found.openings):
        arcs = np.arange(found.first[start + 1], found.first[end - 1])
        arcs = arcs[found.word[arcs] != UNKNOWN]
        entries = runs(firsts[found.word[arcs]], sizes[found.word[arcs]])
        arcs = arcs.repeat(sizes[found.word[arcs]])
        words, ids = np.unique(names[entries], return_inverse=True)
        source = found.start[arcs] - start - 1
        last = int(end - start - 2)
        yield Lattice.from_arcs(
            words.tolist(),
            np.arange(last + 1),
            source=source,
            target=source + found.length[arcs],
            word=ids,
            acoustic=logp[entries],
            start=0,
            end=last,
        )


def recognised(lattice: Lattice, model: LanguageModel) -> str:
    return best_text(rescore(lattice, model, _WEIGHTS, _BEAM), _WEIGHTS).replace(" ", "")
