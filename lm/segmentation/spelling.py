"""The model of how unknown words are spelled (Mori's equation 1), and what a word list adds to it."""

from collections.abc import Sequence

import numpy as np

from relisten.common.progress import muted
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.segmentation.lattice import spelled_out
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

# So many units are taken to share the probability of an unknown one.
_UNSEEN_UNITS = 1000


class Spelling:
    """A bigram over the units of some rare `words`."""

    def __init__(self, words: Sequence[str], joiner: str) -> None:
        self._joiner = joiner
        with muted():
            self._table = HashedTable.from_model(Smoothing()(count_ngrams(spelled_out(words, joiner), 2)))

    def of_spans(self, text: Corpus, starts: Longs, lengths: Ints | Longs) -> Doubles:
        """The log probability that an unknown word is spelled as each stretch of a text."""
        units = self._table.word_ids(text.words)[text.tokens]
        inner = np.cumsum(self._after(np.roll(units, 1), units) * (units != START))
        last = starts + lengths - 1
        opening = self._after(np.full_like(units, START), units)
        closing = self._after(units, np.full_like(units, END))
        logp: Doubles = opening[starts] + inner[last] - inner[starts] + closing[last]
        return logp

    def of_words(self, words: Sequence[str]) -> Doubles:
        """Their probabilities."""
        text = spelled_out(words, self._joiner)
        starts = np.flatnonzero(text.tokens == START) + 1
        return np.exp(self.of_spans(text, starts, np.flatnonzero(text.tokens == END) - starts))

    def boosted(self, listed: Sequence[str], known: Sequence[str]) -> Doubles:
        """Of each `listed` word. They share out what would be wasted on the `known` ones, which are never unknown."""
        return self.of_words(listed) + float(self.of_words(known[len(RESERVED) :]).sum()) / max(len(listed), 1)

    def _after(self, before: Ints, units: Ints) -> Doubles:
        logp = self._table.score(before[:, None].copy(), units)[0].astype(np.float64)
        return np.where(units == UNKNOWN, logp - np.log(_UNSEEN_UNITS), logp)
