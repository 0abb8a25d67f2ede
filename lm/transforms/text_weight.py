"""Chooses the interpolation weight of a user's text beside a general model."""

import numpy as np

from relisten.common.progress import muted
from relisten.lm.arrays import Bools, Doubles
from relisten.lm.interface import NgramLM
from relisten.lm.ngram.corpus import END, RESERVED, Corpus, ids_in
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixing import fit_weights_by_em, token_probabilities

DEFAULT_WEIGHT = 0.1
_MIN_WEIGHT = 0.05
_MAX_WEIGHT = 0.9
_MIN_WORDS = 500
_MIN_SENTENCES = 20
_FOLDS = 10
_ORDER = 3
# Sentences are held out in runs, since neighbours share words that the speech will not.
_MAX_RUN_SENTENCES = 10
_ENOUGH_HELD_OUT_TOKENS = 100_000


def fit_text_weight(text: Corpus, base: NgramLM) -> float | None:
    """Fit the text's weight by cross-validation. Returns None if there is too little text."""
    sentences = text.sentences
    if sentences < _MIN_SENTENCES or np.count_nonzero(text.tokens > END) < _MIN_WORDS:
        return None
    run_length = int(np.clip(sentences // (2 * _FOLDS), 1, _MAX_RUN_SENTENCES))
    fold_of_sentence = np.arange(sentences) // run_length % _FOLDS
    probabilities = np.empty((2, 0))
    for fold in range(_FOLDS):
        fold_probabilities = _held_out_probabilities(text, base, is_held_out=fold_of_sentence == fold)
        stride = 1 + fold_probabilities.shape[1] // (2 * _ENOUGH_HELD_OUT_TOKENS)
        probabilities = np.hstack((probabilities, fold_probabilities[:, ::stride]))
        if probabilities.shape[1] >= _ENOUGH_HELD_OUT_TOKENS:
            break
    return float(max(fit_weights_by_em(probabilities)[0], _MIN_WEIGHT))


def max_text_weight(text: Corpus, base: BackoffModel) -> float:
    """Return the highest weight that leaves speech on other subjects understood.

    A narrow text predicts its own held-out parts so well that it would crowd the base out. So the limit is the cube
    of the fraction of general speech that the text's words cover.
    """
    unigrams = np.exp(base.logp[0], dtype=np.float64)
    unigrams[: len(RESERVED)] = 0
    coverage = unigrams[ids_in(base.words, text.words)].sum() / unigrams.sum()
    return float(np.clip(coverage**3, DEFAULT_WEIGHT, _MAX_WEIGHT))


def _held_out_probabilities(text: Corpus, base: NgramLM, is_held_out: Bools) -> Doubles:
    """Score the held-out sentences with a model of the other sentences, and with the base. Returns 2 x tokens."""
    training = text.part(~is_held_out).compacted()
    held_out = text.part(is_held_out).compacted()
    with muted():  # any warning about the discounts comes from the whole text's model
        text_model = HashedTable.from_model(Smoothing()(count_ngrams(training, _ORDER)))
    return np.array([token_probabilities(text_model, held_out), token_probabilities(base, held_out)])
