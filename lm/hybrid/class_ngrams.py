"""Class n-gram LMs, which give the probability of a class after the classes before it.

One is estimated from a single corpus, or from a small in-domain corpus together with a large one (Pera, section 4.3.2).
"""

import numpy as np

from relisten.lm.arrays import Floats
from relisten.lm.ngram.assemble import NgramList, assemble_model
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.normalising import floored_log, renormalise
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.mixing import fit_weights, mix, score_ngrams

COMBINATIONS = ("interpolation", "backoff", "normalised-backoff")
_HELD_OUT_EVERY = 10
_WEIGHT_WITHOUT_HELD_OUT = 0.5
_WEIGHT_RANGE = (0.01, 0.99)


def class_ngrams(classes: Corpus, history: int, smoothing: str) -> BackoffModel:
    """Estimate a closed-vocabulary LM that predicts a class from the `history` classes before it."""
    return Smoothing(smoothing, closed=True)(count_ngrams(classes, history + 1))


def combine_class_ngrams(small: Corpus, large: Corpus, history: int, smoothing: str, combination: str) -> BackoffModel:
    """Estimate one class LM from two corpora, over the classes of `small`.

    The `combination` is linear interpolation (equation 11), or a back-off from the large corpus's longest n-grams to
    the small corpus's shorter ones (equation 12), which may be normalised first (equations 13 to 16).
    """
    large = large.limited_to(small.words)
    if combination == "interpolation":
        large_lm = class_ngrams(large, history, smoothing)
        weight = _fit_small_corpus_weight(small, large_lm, smoothing)
        return mix([class_ngrams(small, history, smoothing), large_lm], [weight, 1 - weight])
    # Interpolated Witten-Bell has true probabilities in its lower orders. The back-off form keeps the top order's
    # estimates free of them, and so purely the large corpus's.
    lower_lm = class_ngrams(small, history - 1, "witten-bell-interpolated")
    large_lm = class_ngrams(large, history, "witten-bell")
    if combination == "normalised-backoff":
        return _back_off(large_lm, _normalised_top_order(large_lm, lower_lm), lower_lm)
    return _back_off(large_lm, large_lm.logp[-1], lower_lm)


def _fit_small_corpus_weight(small: Corpus, large_lm: BackoffModel, smoothing: str) -> float:
    """Fit the λ of equation 11 by deleted interpolation, with every tenth sentence of `small` held out."""
    held_out = np.arange(small.sentences) % _HELD_OUT_EVERY == _HELD_OUT_EVERY - 1
    if not held_out.any():
        return _WEIGHT_WITHOUT_HELD_OUT
    small_lm = class_ngrams(small.part(~held_out), large_lm.order - 1, smoothing)
    weights = fit_weights([small_lm, large_lm], small.part(held_out))
    return float(np.clip(weights[0], *_WEIGHT_RANGE))


def _normalised_top_order(large_lm: BackoffModel, lower_lm: BackoffModel) -> Floats:
    """Return the log probabilities of the longest n-grams of `large_lm`, adapted to `lower_lm` by equation 15.

    Equation 16 is a ratio of joint probabilities. The history's part of it cancels in equation 15, which leaves a ratio
    of conditional ones. Each context keeps the probability mass that it had.
    """
    top = large_lm.levels[-1]
    lower_logp = list(score_ngrams(lower_lm, large_lm))[-2]
    alpha = np.exp(lower_logp - large_lm.logp[-2], dtype=np.float64)
    original = np.exp(large_lm.logp[-1], dtype=np.float64)
    scaled = original * alpha[top.suffix]
    original_mass = np.bincount(top.context, original)[top.context]
    scaled_mass = np.bincount(top.context, scaled)[top.context]
    return floored_log(scaled * original_mass / scaled_mass).astype(np.float32)


def _back_off(large_lm: BackoffModel, top_logp: Floats, lower_lm: BackoffModel) -> BackoffModel:
    """Build the LM of equation 12: the longest n-grams of `large_lm`, scored `top_logp`, on top of `lower_lm`."""
    lower_orders = [
        NgramList(lower_lm.spell(k + 1, slice(None)), lower_lm.logp[k], lower_lm.backoff[k])
        for k in range(lower_lm.order)
    ]
    top_order = NgramList(large_lm.spell(large_lm.order, slice(None)), top_logp, np.zeros_like(top_logp))
    return renormalise(assemble_model(lower_lm.words, [*lower_orders, top_order]))
