"""Mori's pseudo-recognition: converts the reading of a sentence to its written text, with the search of pass 2.

It tests a language model without audio. The lattice holds every word whose reading fits, and P(reading | word) takes
the place of the acoustic score.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.paths import best_text
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.expansion import rescore
from relisten.lm.arrays import Doubles, Longs, concatenated_ranges
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.segmentation.lattice import CHARACTER_JOINER, SegmentLattice, spell_in_units

_WEIGHTS = Weights(language=1.0, word=0.0, sentence_break=None)
_BEAM = 15.0


@dataclass(frozen=True)
class _Homophones:
    """The words that each reading may stand for, as flat arrays. Reading `r` has `sizes[r]` entries from `first[r]`."""

    first: Longs
    sizes: Longs
    words: NDArray[np.object_]  # for each entry
    logp: Doubles  # for each entry, ln P(reading | word)


def reading_lattices(sentences: Sequence[str], lexicon: Counter[tuple[str, str]]) -> Iterator[Lattice]:
    """Yield a word lattice for each sentence, given as its reading. `lexicon` counts pairs of a word and a reading.

    A character that is no word's reading stands for itself, so that there is always a path.
    """
    word_totals: Counter[str] = Counter()
    words_by_reading = defaultdict(list)
    for (word, reading), count in sorted(lexicon.items()):
        if reading:
            word_totals[word] += count
            words_by_reading[reading].append((word, count))
    text = spell_in_units(sentences, CHARACTER_JOINER)
    readings = SegmentLattice.of(text, [*words_by_reading, *text.words], CHARACTER_JOINER)
    candidates = [words_by_reading.get(reading, [(reading, 1)]) for reading in readings.words]
    entries = [entry for of_reading in candidates for entry in of_reading]
    sizes = np.array([len(of_reading) for of_reading in candidates])
    homophones = _Homophones(
        first=np.cumsum(sizes) - sizes,
        sizes=sizes,
        words=np.array([word for word, _ in entries], object),
        logp=np.log([count / max(word_totals[word], 1) for word, count in entries]),
    )
    for start, end in pairwise(readings.openings):
        # The characters lie between the sentence's <s> and </s>.
        yield _sentence_lattice(readings, homophones, start=int(start) + 1, end=int(end) - 1)


def recognise(lattice: Lattice, model: LanguageModel) -> str:
    """Return the best text in one of the `reading_lattices`, without spaces."""
    return best_text(rescore(lattice, model, _WEIGHTS, _BEAM), _WEIGHTS).replace(" ", "")


def _sentence_lattice(readings: SegmentLattice, homophones: _Homophones, *, start: int, end: int) -> Lattice:
    """Turn each arc of a reading, over the characters from `start` up to `end`, into an arc for each homophone."""
    arcs = np.arange(readings.first[start], readings.first[end])
    arcs = arcs[readings.word[arcs] != UNKNOWN]
    reading_ids = readings.word[arcs]
    entries = concatenated_ranges(homophones.first[reading_ids], homophones.sizes[reading_ids])
    arcs = arcs.repeat(homophones.sizes[reading_ids])
    words, word_ids = np.unique(homophones.words[entries], return_inverse=True)
    source = readings.start[arcs] - start
    final_node = end - start
    return Lattice.from_arcs(
        words.tolist(),
        np.arange(final_node + 1),
        source=source,
        target=source + readings.length[arcs],
        word=word_ids,
        acoustic=homophones.logp[entries],
        start=0,
        end=final_node,
    )
