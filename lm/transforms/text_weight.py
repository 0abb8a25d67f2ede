"""How much weight a user's text deserves beside a general model."""

import numpy as np

from relisten.common.progress import muted
from relisten.lm.interface import Table
from relisten.lm.ngram.corpus import END, RESERVED, Corpus, ids_in
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixing import likeliest_weights, probabilities

DEFAULT_WEIGHT = 0.1
_LEAST = 0.05
_MOST = 0.9
_FEWEST_TOKENS = 500
_FEWEST_SENTENCES = 20
_FOLDS = 10
_ORDER = 3
# Sentences are held out in runs, since neighbours share words that the speech will not.
_LONGEST_RUN = 10
_ENOUGH_HELD_OUT = 100_000


def fitted_weight(text: Corpus, base: Table) -> float | None:
    """The weight under which parts of the text are likeliest, each left out in turn. None if there is too little."""
    ends = np.flatnonzero(text.tokens == END)
    if len(ends) < _FEWEST_SENTENCES or np.count_nonzero(text.tokens > END) < _FEWEST_TOKENS:
        return None
    run = int(np.clip(len(ends) // (2 * _FOLDS), 1, _LONGEST_RUN))
    folds = np.arange(len(ends)) // run % _FOLDS
    chances = np.empty((2, 0))
    for fold in range(_FOLDS):
        kept, held_out = (text.part(chosen).compacted() for chosen in (folds != fold, folds == fold))
        with muted():  # the whole text's model remarks on the discounts
            own = HashedTable.from_model(Smoothing()(count_ngrams(kept, _ORDER)))
        new = np.array([probabilities(own, held_out), probabilities(base, held_out)])
        chances = np.hstack((chances, new[:, :: 1 + new.shape[1] // (2 * _ENOUGH_HELD_OUT)]))
        if chances.shape[1] >= _ENOUGH_HELD_OUT:
            break
    return float(max(likeliest_weights(chances)[0], _LEAST))


def safe_weight(text: Corpus, base: BackoffModel) -> float:
    """The most that leaves speech on other subjects understood.

    A narrow text predicts its own held-out parts so well that it would crowd the base out. So the limit is the cube
    of the share of general speech that the text's words cover.
    """
    chances = np.exp(base.logp[0], dtype=np.float64)
    chances[: len(RESERVED)] = 0
    covered = chances[ids_in(base.words, text.words)].sum() / chances.sum()
    return float(np.clip(covered**3, DEFAULT_WEIGHT, _MOST))
