"""Grapheme to phoneme: n-grams over a dictionary's graphones, searched as pass 2 searches a word lattice."""

import numpy as np

from relisten.common.progress import muted
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.expansion import rescore
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lexicon.pronunciation.graphones import align
from relisten.lm.arrays import Ints
from relisten.lm.ngram.corpus import END, RESERVED, START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

_ORDER = 7
_WEIGHTS = Weights(language=1.0, word=0.0, sentence_break=None)
_BEAM = 9.0
_MOST_PATHS = 24
_CANDIDATES = 6


class G2P:
    """One model reads a word forwards and proposes, another reads it backwards, and their product decides."""

    def __init__(self, dictionary: Dictionary) -> None:
        graphones = align(dictionary)
        self._phones = {f"{letter} {phones}": phones for letter, phones in graphones.kinds}
        self._choices: dict[str, list[str]] = {}
        for name in self._phones:
            self._choices.setdefault(name[0], []).append(name)
        names = (*RESERVED, *self._phones)
        sequence = graphones.sequence + len(RESERVED)
        self._forwards = _trained(names, sequence, graphones.lengths)
        self._backwards = _trained(names, sequence[::-1], graphones.lengths[::-1])

    def __call__(self, word: str) -> dict[str, float]:
        """Pronunciations with their probabilities, best first; none if the dictionary never had one of the letters."""
        if not word or not self._choices.keys() >= set(word):
            return {}
        lattice = rescore(self._lattice(word), self._forwards, _WEIGHTS, _BEAM, _MOST_PATHS)
        paths = best_paths(lattice, _WEIGHTS, _CANDIDATES)
        readings = [[graphone.text for graphone in path.words] for path in paths]
        ids = self._backwards.word_ids([name for names in readings for name in (*names[::-1], RESERVED[END])])
        backwards = self._backwards.score_text(ids)[0].reshape(len(paths), -1).sum(axis=1)
        scores = (backwards + [path.score for path in paths]) / 2
        chances = np.exp(scores - scores.max())
        found: dict[str, float] = {}
        for names, chance in zip(readings, (chances / chances.sum()).tolist(), strict=True):
            if said := " ".join(filter(None, map(self._phones.get, names))):
                found[said] = found.get(said, 0.0) + chance
        return dict(sorted(found.items(), key=lambda item: -item[1]))

    def _lattice(self, word: str) -> Lattice:
        names = tuple(name for letter in word for name in self._choices[letter])
        source = np.repeat(np.arange(len(word), dtype=np.int32), [len(self._choices[letter]) for letter in word])
        labels = np.arange(len(names), dtype=np.int32)
        zeros = np.zeros(len(names))
        return Lattice(names, np.zeros(len(word) + 1), source, source + 1, labels, zeros, zeros)


def _trained(names: tuple[str, ...], sequence: Ints, lengths: Ints) -> HashedTable:
    ends = np.cumsum(lengths)
    tokens = np.insert(sequence, np.stack((ends - lengths, ends), axis=1).ravel(), [START, END] * len(lengths))
    with muted():  # the discounts are no concern of the user's
        model = Smoothing()(count_ngrams(Corpus(names, tokens, np.array([0, len(tokens)])), _ORDER))
    return HashedTable.from_model(model)
