"""Hotwords for another recogniser's lattices and n-best lists: the paths that have them gain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from relisten.decoder.first_pass.whisper.field import Field
from relisten.decoder.first_pass.whisper.written_word import bare, without_possessive
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.expansion import expand_lattice
from relisten.lexicon.terms.term_lists import Term
from relisten.lexicon.terms.written_forms import spelling_key
from relisten.lm.arrays import Floats, Ints
from relisten.lm.ngram.corpus import RESERVED

# What a suppressed word loses, in nats of language score, at a weight of -1. It grows with the log of the weight.
_SUPPRESSION_NATS = 20.0
_OTHER_WORD = len(RESERVED)
_NO_WEIGHTS = Weights(language=0.0, word=0.0, sentence_break=None, unknown=0.0)

Phrase = tuple[str, ...]


class HotwordBias:
    """Adds each hotword's gain to the paths that have it, as it is written or as it is spoken.

    The gain is the log of how much likelier the hotword becomes, so a rare word gains much and a common one little.
    """

    def __init__(self, terms: Sequence[Term], field: Field) -> None:
        log_ratios = {entry.written: entry.log_ratio for entry in field.hotwords.entries}
        gains = {}
        for term in terms:
            gain = log_ratios[term.written] if term.weight > 0 else -_SUPPRESSION_NATS * math.log2(1 - term.weight)
            for words in (term.written.split(), term.words):
                gains[tuple(map(_key, words))] = gain
        self._model = _PhraseGains(gains)

    def favour(self, lattice: Lattice, language_weight: float) -> Lattice:
        """Return the lattice with the weighted gains in its acoustic scores. A phrase may need more nodes."""
        if np.all(self._model.word_ids(lattice.words) == _OTHER_WORD):
            return lattice
        expanded, origins = expand_lattice(lattice, self._model, _NO_WEIGHTS, beam=math.inf)
        return replace(
            expanded,
            acoustic=expanded.acoustic + language_weight * expanded.language,
            language=np.append(lattice.language, 0.0)[origins],  # the origin of the sentence's end is -1
        )


class _PhraseGains:
    """A language model in which a word scores the gains of the phrases that it completes.

    A state is the number of the longest start of a phrase with which the history ends.
    """

    def __init__(self, gains: Mapping[Phrase, float]) -> None:
        vocabulary = sorted({word for phrase in gains for word in phrase})
        self._ids = {word: number for number, word in enumerate(vocabulary, _OTHER_WORD + 1)}
        self._gains = {tuple(map(self._ids.__getitem__, phrase)): gain for phrase, gain in gains.items() if phrase}
        self._prefixes = sorted({(), *(phrase[:length] for phrase in self._gains for length in range(len(phrase)))})
        self._states = {prefix: state for state, prefix in enumerate(self._prefixes)}

    def word_ids(self, words: Sequence[str]) -> Ints:
        return np.array([self._ids.get(_key(word), _OTHER_WORD) for word in words], np.int32)

    def start(self) -> Ints:
        return np.zeros(1, np.int32)

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        gains = np.zeros(len(words), np.float32)
        next_states = np.zeros_like(states)
        for row in np.flatnonzero(words > _OTHER_WORD).tolist():
            history = (*self._prefixes[states[row, 0]], int(words[row]))
            endings = [history[start:] for start in range(len(history) + 1)]
            gains[row] = sum(self._gains.get(ending, 0.0) for ending in endings)
            next_states[row] = next(self._states[ending] for ending in endings if ending in self._states)
        return gains, next_states


def _key(word: str) -> str:
    return spelling_key(without_possessive(bare(word)))
