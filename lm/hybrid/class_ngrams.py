"""The chance of a class after the classes before it, from one corpus or from two."""

import numpy as np

from relisten.lm.arrays import Doubles, Floats
from relisten.lm.hybrid.tagged import parts_of
from relisten.lm.ngram.assemble import Listed, assemble
from relisten.lm.ngram.corpus import START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.normalising import logarithm, renormalised
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.mixing import fit_weights, mix, scores_of

COMBINATIONS = ("interpolation", "backoff", "normalised-backoff")
_FOLDS = 10


def class_ngrams(classes: Corpus, history: int, smoothing: str) -> BackoffModel:
    return Smoothing(smoothing, closed=True)(count_ngrams(classes, history + 1))


def from_two(small: Corpus, large: Corpus, history: int, smoothing: str, combination: str) -> BackoffModel:
    """Over the classes of `small`."""
    large = large.limited_to(small.words)
    if combination == "interpolation":
        other = class_ngrams(large, history, smoothing)
        share = deleted_weight(small, other, smoothing)
        return mix([class_ngrams(small, history, smoothing), other], [share, 1 - share])
    # Witten-Bell's lower orders are true probabilities, and backing off leaves the top order the large text's own.
    shorter = class_ngrams(small, history - 1, "witten-bell-interpolated")
    return _backing_off(shorter, class_ngrams(large, history, "witten-bell"), combination == "normalised-backoff")


def deleted_weight(small: Corpus, other: BackoffModel, smoothing: str) -> float:
    """The λ of equation 11, under which a tenth of `small` is likeliest when the rest is trained on."""
    deleted = np.arange(small.sentences) % _FOLDS == _FOLDS - 1
    if not deleted.any():
        return 0.5
    own = class_ngrams(small.part(~deleted), other.order - 1, smoothing)
    return float(np.clip(fit_weights([own, other], small.part(deleted))[0], 0.01, 0.99))


def _backing_off(shorter: BackoffModel, large: BackoffModel, normalised: bool) -> BackoffModel:
    """Equation 12, or with 15 in its upper branch. The history's part of equation 16 cancels there."""
    top = large.levels[-1]
    logp = large.logp[-1]
    if normalised:
        own = np.exp(logp, dtype=np.float64)
        scaled = own * np.exp([*scores_of(shorter, large)][-2] - large.logp[-2], dtype=np.float64)[top.suffix]
        before, after = (np.bincount(top.context, values)[top.context] for values in (own, scaled))
        logp = logarithm(scaled * before / after).astype(np.float32)
    listed = [
        Listed(shorter.spell(k + 1, slice(None)), shorter.logp[k], shorter.backoff[k]) for k in range(shorter.order)
    ]
    longest = Listed(large.spell(large.order, slice(None)), logp, np.zeros_like(logp))
    return renormalised(assemble(shorter.words, [*listed, longest]))


def agreement(classes: Corpus) -> Floats:
    """Equation 8 as classes before x classes: the log chance of a class's features, given its head.

    Sets of values that a head never had are left out, and the others scaled up.
    """
    (names, head), *features = parts_of(classes.words)
    counts = count_ngrams(classes, 2)
    before = counts.levels[1].context
    after = counts.levels[1].word
    seen = counts.counts[1]
    chances = np.ones((len(head), len(head)))
    for values, value in features:
        kinds, kind = np.unique(head.astype(np.int64) * len(values) + value, return_inverse=True)
        lower = np.full((1, len(names), len(values)), 1 / len(values))
        # The context grows from nothing, to the feature's last value, to that and the last head.
        for context, shorter in ((0 * kind, [0]), (value, [0] * len(values)), (kind, kinds % len(values))):
            table = np.zeros((len(shorter), len(names), len(values)))
            np.add.at(table, (context[before], head[after], value[after]), seen)
            lower = _witten_bell(table, lower[shorter])
        chances *= lower[kind[:, None], head, value]
    totals = chances @ (head[:, None] == np.arange(len(names)))
    chances[:, START] = 0
    return logarithm(chances / totals[:, head]).astype(np.float32)


def _witten_bell(counts: Doubles, lower: Doubles) -> Doubles:
    types = np.maximum(np.count_nonzero(counts, axis=-1, keepdims=True), 1)
    result: Doubles = (counts + types * lower) / (counts.sum(axis=-1, keepdims=True) + types)
    return result
