"""Grapheme-to-phoneme conversion (G2P) with a joint-sequence model, which guesses how new words are pronounced.

A graphone is one letter with the phones that it stands for. The model is an n-gram LM over the graphones of a
pronunciation dictionary, and a word's possible graphones are searched as pass 2 searches a word lattice.
"""

from typing import NamedTuple

import numpy as np

from relisten.common.progress import muted
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.expansion import rescore
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lexicon.pronunciation.graphones import align_graphones
from relisten.lm.arrays import Floats, Ints
from relisten.lm.ngram.corpus import END, RESERVED, START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

_NGRAM_ORDER = 7
_WEIGHTS = Weights(language=1.0, word=0.0, sentence_break=None)
_BEAM = 9.0
_MAX_PATHS = 24
_NBEST = 6


class GraphoneModels(NamedTuple):
    """The left-to-right and the right-to-left LM. A word of theirs is a letter and its phones, such as "x K S"."""

    forward: BackoffModel
    backward: BackoffModel


def train_graphone_models(dictionary: Dictionary) -> GraphoneModels:
    """Align a dictionary's letters with its phones, and estimate both LMs on the graphones."""
    aligned = align_graphones(dictionary)
    vocabulary = (*RESERVED, *(f"{letter} {phones}" for letter, phones in aligned.kinds))
    graphone_ids = aligned.sequence + len(RESERVED)
    return GraphoneModels(
        forward=_train_lm(vocabulary, graphone_ids, aligned.lengths),
        backward=_train_lm(vocabulary, graphone_ids[::-1], aligned.lengths[::-1]),
    )


class G2P:
    """A G2P model. Call it with a word.

    A left-to-right LM proposes the n-best graphone sequences, and a right-to-left LM scores them again. The geometric
    mean of the two probabilities decides.
    """

    def __init__(self, forward_lm: HashedTable, backward_lm: HashedTable) -> None:
        self._forward_lm = forward_lm
        self._backward_lm = backward_lm
        self._phones_by_graphone: dict[str, str] = {}
        self._graphones_by_letter: dict[str, list[str]] = {}
        for graphone in forward_lm.words[len(RESERVED) :]:
            letter, _, phones = graphone.partition(" ")
            self._phones_by_graphone[graphone] = phones
            self._graphones_by_letter.setdefault(letter, []).append(graphone)

    @classmethod
    def from_models(cls, models: GraphoneModels) -> "G2P":
        """Lay out newly trained LMs in memory."""
        return cls(*map(HashedTable.from_model, models))

    def __call__(self, word: str) -> dict[str, float]:
        """Return pronunciations with their probabilities, best first; none if a letter is new to the model."""
        if not word or any(letter not in self._graphones_by_letter for letter in word):
            return {}
        lattice = rescore(self._graphone_lattice(word), self._forward_lm, _WEIGHTS, beam=_BEAM, most_paths=_MAX_PATHS)
        paths = best_paths(lattice, _WEIGHTS, _NBEST)
        sequences = [[graphone.text for graphone in path.words] for path in paths]
        scores = (self._backward_scores(sequences) + np.array([path.score for path in paths])) / 2
        probabilities = np.exp(scores - scores.max())
        probabilities /= probabilities.sum()
        pronunciations: dict[str, float] = {}
        for sequence, probability in zip(sequences, probabilities.tolist(), strict=True):
            phones = " ".join(filter(None, map(self._phones_by_graphone.get, sequence)))  # a silent letter has none
            if phones:
                pronunciations[phones] = pronunciations.get(phones, 0.0) + probability
        return dict(sorted(pronunciations.items(), key=lambda item: -item[1]))

    def _graphone_lattice(self, word: str) -> Lattice:
        """Return a lattice with a node between letters, and an arc for each graphone of each letter."""
        choices = [self._graphones_by_letter[letter] for letter in word]
        graphones = tuple(graphone for letter_choices in choices for graphone in letter_choices)
        source = np.repeat(np.arange(len(word), dtype=np.int32), list(map(len, choices)))
        no_scores = np.zeros(len(graphones))
        return Lattice(
            words=graphones,
            times=np.zeros(len(word) + 1),
            source=source,
            target=source + 1,
            word=np.arange(len(graphones), dtype=np.int32),
            acoustic=no_scores,
            language=no_scores,
        )

    def _backward_scores(self, sequences: list[list[str]]) -> Floats:
        """Return the right-to-left LM's log probability of each graphone sequence. All have the same length."""
        text = [graphone for sequence in sequences for graphone in (*reversed(sequence), RESERVED[END])]
        logp = self._backward_lm.score_text(self._backward_lm.word_ids(text))[0]
        totals: Floats = logp.reshape(len(sequences), -1).sum(axis=1)
        return totals


def _train_lm(vocabulary: tuple[str, ...], graphone_ids: Ints, entry_lengths: Ints) -> BackoffModel:
    """Estimate an n-gram LM in which each dictionary entry is a sentence. `graphone_ids` has all entries in a row."""
    ends = np.cumsum(entry_lengths)
    boundaries = np.column_stack((ends - entry_lengths, ends)).ravel()
    tokens = np.insert(graphone_ids, boundaries, [START, END] * len(entry_lengths))
    corpus = Corpus(vocabulary, tokens, np.array([0, len(tokens)]))
    with muted():  # the discounts are no concern of the user's
        return Smoothing()(count_ngrams(corpus, _NGRAM_ORDER))
