"""Individual-word models as back-off tables, over the n-grams of their text.

A listed n-gram gets the model's probability. Other words back off, which only approximates it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relisten.common.progress import track
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.combined import Combined
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, LONGEST_CACHE, Parameters
from relisten.lm.individual.triggers import Heard, Places, Triggers
from relisten.lm.ngram.corpus import END, START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.normalising import logarithm, renormalised
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing

# About this share of running words is significant.
_DENSITY = 0.4
# N-grams x cues that are counted at once.
_CELLS = 1 << 23


def topic_words(index: TextIndex, topic: Corpus, most: int) -> Ints:
    """The significant words that most set the text apart from the index's own, in the index's ids."""
    counts = np.bincount(index.word_ids(topic.words), topic.frequencies(), len(index.words))
    words = np.flatnonzero(counts * index.sizes)
    surprise = counts[words] * np.log(counts[words] / counts.sum() * len(index.ranks) / np.diff(index.buckets)[words])
    return words[np.argsort(-surprise, kind="stable")[:most]].astype(np.int32)


def by_own_words(model: PaperModel, order: int) -> BackoffModel:
    """Section 7.4.3: each n-gram's cues are the significant words of its own history."""

    def score(one: PaperModel, states: Ints, ngrams: Ints) -> Doubles:
        rows, length = ngrams.shape
        first = np.arange(rows, dtype=np.int32) * length
        words = ngrams[:, -1].copy()
        heard = Heard(ngrams.ravel(), np.arange(ngrams.size, dtype=np.int32), np.ones(ngrams.size))
        return one.in_text(states, words, heard, Places(first, first, first + length - 1, *[first + length] * 2))

    return _tabulated(
        model.index, replace(model.parameters, word_models=min(model.parameters.word_models, order)), order, score
    )


def by_trigger_words(model: PaperModel | Combined, words: Ints, order: int) -> BackoffModel:
    """With these significant words as the cues throughout."""
    if isinstance(model, Combined):
        cues = standing_cues(words, model.parameters, 1)
        table = Smoothing()(count_ngrams(model.index.corpus(), order))
        return _scaled(table, np.exp(model.scales(cues.word, model.pulls(cues))[0], dtype=np.float64))
    parameters = replace(model.parameters, cache=LONGEST_CACHE, word_models=len(words))
    return _tabulated(
        model.index,
        parameters,
        order,
        lambda one, states, ngrams: under_triggers(one, states, ngrams[:, -1].copy(), words),
    )


def under_triggers(model: PaperModel, states: Ints, words: Ints, cue_words: Ints) -> Doubles:
    """What `by_trigger_words` tabulates. A posteriori, a word is still no cue for itself."""
    cues = standing_cues(cue_words, model.parameters, len(words))
    if model.parameters.is_posterior:
        cues.weight[cues.word == words[:, None]] = 0
    return model.given(states, words, cues)


def standing_cues(words: Ints, parameters: Parameters, targets: int) -> Triggers:
    """All at one distance: that at which, after any decay, they weigh about what the cues of running text do."""
    crowding = len(words) / (_DENSITY * parameters.decay)
    if parameters.model == COMBINED:
        distance = parameters.decay * (crowding / math.log1p(parameters.cache / parameters.decay) - 1)
    else:
        distance = parameters.decay * math.log(crowding)
    shape = targets, len(words)
    return Triggers(np.tile(words, (targets, 1)), np.full(shape, max(round(distance), 1), np.int32), np.ones(shape))


def _tabulated(
    index: TextIndex, parameters: Parameters, order: int, score: Callable[[PaperModel, Ints, Ints], Doubles]
) -> BackoffModel:
    counts = count_ngrams(index.corpus(), order)
    models = WordModels(index)
    logp = []
    for length, size in enumerate(counts.sizes, 1):
        model = PaperModel(models, replace(parameters, order=length))
        step = _CELLS // parameters.word_models
        logp.append(np.empty(size, np.float32))
        for first in track(range(0, size, step), f"Scoring {length}-grams"):
            ngrams = counts.spell(length, slice(first, first + step))
            ngrams[ngrams == START] = END  # which stands for it in the index
            states = np.zeros((len(ngrams), len(model.start())), np.int32)
            for column in ngrams.T[:-1]:
                states = model.advance(states, column.copy())
            logp[-1][first : first + step] = logarithm(score(model, states, ngrams))
    return renormalised(BackoffModel(counts.words, counts.levels, logp, []))


def _scaled(table: BackoffModel, scales: Doubles) -> BackoffModel:
    """Each word's probability times its scale, over the sum of those in its context. A table holds that exactly."""
    chances = np.exp(table.logp[0], dtype=np.float64) * scales
    sums = np.array([chances.sum()])
    logp = [logarithm(chances / chances.sum()).astype(np.float32)]
    for k, level in enumerate(table.levels[1:], 1):
        backoff = np.exp(table.backoff[k - 1], dtype=np.float64)
        scale = scales[level.word]
        shorter = chances[level.suffix]
        chances = np.exp(table.logp[k], dtype=np.float64) * scale
        gains = np.bincount(level.context, chances - backoff[level.context] * shorter, len(backoff))
        sums = gains + backoff * sums[table.levels[k - 1].suffix]
        logp.append(logarithm(chances / sums[level.context]).astype(np.float32))
    return renormalised(BackoffModel(table.words, table.levels, logp, []))
