"""The unknown-word model, which gives the probability of an unknown word's spelling (Mori, equation 1)."""

from collections.abc import Sequence

import numpy as np

from relisten.common.progress import muted
from relisten.lm.arrays import Doubles, Ints, Longs
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.segmentation.lattice import spell_in_units
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

# The probability of an unknown unit is taken to be shared by this many.
_UNSEEN_UNITS = 1000


class UnknownWordModel:
    """A bigram LM over units, trained on the spellings of some rare `words`."""

    def __init__(self, words: Sequence[str], joiner: str) -> None:
        self._joiner = joiner
        with muted():
            self._bigram_lm = HashedTable.from_model(Smoothing()(count_ngrams(spell_in_units(words, joiner), 2)))

    def span_log_probabilities(self, text: Corpus, starts: Longs, lengths: Ints | Longs) -> Doubles:
        """Return the log probability that an unknown word is spelled as each span of a text of units."""
        units = self._bigram_lm.word_ids(text.words)[text.tokens]
        # The transitions within a span are the difference between two of these running sums.
        cumulative = np.cumsum(np.where(units == START, 0.0, self._bigram_logp(np.roll(units, 1), units)))
        as_first_unit = self._bigram_logp(np.full_like(units, START), units)
        as_last_unit = self._bigram_logp(units, np.full_like(units, END))
        lasts = starts + lengths - 1
        logp: Doubles = as_first_unit[starts] + cumulative[lasts] - cumulative[starts] + as_last_unit[lasts]
        return logp

    def word_probabilities(self, words: Sequence[str]) -> Doubles:
        """Return the probability that an unknown word is spelled as each of `words`."""
        text = spell_in_units(words, self._joiner)
        starts = np.flatnonzero(text.tokens == START) + 1
        lengths = np.flatnonzero(text.tokens == END) - starts
        return np.exp(self.span_log_probabilities(text, starts, lengths))

    def listed_probabilities(self, listed: Sequence[str], known: Sequence[str]) -> Doubles:
        """Return the probabilities of the `listed` words, raised as in Mori's section 5.1.

        An unknown word is never spelled like one of the `known` vocabulary. The listed words share equally the
        probability that the model would waste on those spellings.
        """
        wasted = float(self.word_probabilities(known[len(RESERVED) :]).sum())
        return self.word_probabilities(listed) + wasted / max(len(listed), 1)

    def _bigram_logp(self, previous: Ints, units: Ints) -> Doubles:
        logp = self._bigram_lm.score(previous[:, None].copy(), units)[0].astype(np.float64)
        return np.where(units == UNKNOWN, logp - np.log(_UNSEEN_UNITS), logp)
