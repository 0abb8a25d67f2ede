"""Hotwords for another recogniser's lattices and n-best lists: the paths that have them gain."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relisten.decoder.first_pass.whisper.terms.field import Field
from relisten.decoder.first_pass.whisper.terms.hotwords import matching_key
from relisten.decoder.first_pass.whisper.written_word import without_possessive
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.expansion import expand_lattice
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.transforms.phrase_gains import OTHER_WORD, PhraseGainModel

# A gain here is a language score, which is weighted, so a penalty must be larger than in the engines.
_PENALTY_SCALE = 2.0
_NO_WEIGHTS = Weights(language=0.0, word=0.0, sentence_break=None, unknown=0.0)


class HotwordBias:
    """Adds each hotword's gain to the paths that have it, as it is written or as it is spoken.

    The gain is the log of how much likelier the hotword becomes, so a rare word gains much and a common one little.
    """

    def __init__(self, terms: Sequence[Term], field: Field) -> None:
        log_ratios = {entry.written: entry.log_ratio for entry in field.hotwords.entries}
        gains = {}
        for term in terms:
            if term.weight > 0:
                gain = log_ratios[without_possessive(term.written)]
            else:
                gain = -_PENALTY_SCALE * term.penalty_nats
            for words in (term.written.split(), term.words):
                gains[tuple(map(matching_key, words))] = gain
        self._model = PhraseGainModel(gains, matching_key)

    def favour(self, lattice: Lattice, language_weight: float) -> Lattice:
        """Return the lattice with the weighted gains in its acoustic scores. A phrase may need more nodes."""
        if np.all(self._model.word_ids(lattice.words) == OTHER_WORD):
            return lattice
        expanded, origins = expand_lattice(lattice, self._model, _NO_WEIGHTS, beam=math.inf)
        return replace(
            expanded,
            acoustic=expanded.acoustic + language_weight * expanded.language,
            language=np.append(lattice.language, 0.0)[origins],  # the origin of the sentence's end is -1
        )
