"""Approximates individual-word models by back-off n-gram LMs, which any decoder can read.

Such an LM lists the n-grams of the training text, with the model's probabilities. Other words back off, which only
approximates the model. It cannot see beyond an n-gram, so the triggers are either fixed or come from the n-gram itself.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relisten.common.progress import track
from relisten.lm.arrays import Doubles, Ints
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, MAX_CACHE_WORDS, Parameters
from relisten.lm.individual.triggers import RunningWords, TargetPositions, Triggers
from relisten.lm.ngram.corpus import END, START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.normalising import floored_log, renormalise
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing

# About this fraction of running words is significant.
_SIGNIFICANT_FRACTION = 0.4
# How many (n-gram, trigger) pairs are counted at once.
_PAIRS_PER_BATCH = 1 << 23

# Takes a model, its states after the histories of some n-grams, and those n-grams as rows of word ids. Returns the
# probability of each n-gram's last word.
_NgramScorer = Callable[[PaperModel, Ints, Ints], Doubles]


def topic_words(index: TextIndex, topic: Corpus, most: int) -> Ints:
    """Return the index's ids of the `most` significant words that best set `topic` apart from the training text.

    Words are ranked by their terms in the Kullback-Leibler divergence between the two texts' unigrams.
    """
    counts = np.bincount(index.word_ids(topic.words), topic.frequencies(), len(index.words))
    words = np.flatnonzero((counts > 0) & (index.sizes > 0))
    frequency_ratio = counts[words] / counts.sum() * len(index.ranks) / np.diff(index.buckets)[words]
    divergence = counts[words] * np.log(frequency_ratio)
    return words[np.argsort(-divergence, kind="stable")[:most]].astype(np.int32)


def export_with_own_triggers(model: PaperModel, order: int) -> BackoffModel:
    """Return an n-gram LM in which each n-gram's triggers are the significant words of its history (section 7.4.3)."""
    parameters = replace(model.parameters, word_models=min(model.parameters.word_models, order))
    return _score_training_ngrams(model.index, parameters, order, _score_with_own_triggers)


def _score_with_own_triggers(model: PaperModel, states: Ints, ngrams: Ints) -> Doubles:
    """Score each n-gram's last word as if the n-gram were a document by itself."""
    count, length = ngrams.shape
    starts = np.arange(count, dtype=np.int32) * length
    ends = starts + length
    running = RunningWords(
        word=ngrams.ravel(), position=np.arange(ngrams.size, dtype=np.int32), weight=np.ones(ngrams.size)
    )
    positions = TargetPositions(document=starts, sentence=starts, start=ends - 1, end=ends, sentence_end=ends)
    return model.in_text(states, ngrams[:, -1].copy(), running, positions)


def export_with_triggers(model: PaperModel | CombinedModel, words: Ints, order: int) -> BackoffModel:
    """Return an n-gram LM in which the significant `words`, in the index's ids, are the triggers of every n-gram."""
    if isinstance(model, CombinedModel):
        triggers = fixed_triggers(words, model.parameters, target_count=1)
        ngram_lm = Smoothing()(count_ngrams(model.index.corpus(), order))
        log_factors = model.log_factors(triggers.word, model.exponents(triggers))[0]
        return _rescale(ngram_lm, np.exp(log_factors, dtype=np.float64))

    def score(model_of_order: PaperModel, states: Ints, ngrams: Ints) -> Doubles:
        return score_with_fixed_triggers(model_of_order, states, ngrams[:, -1].copy(), words)

    parameters = replace(model.parameters, cache=MAX_CACHE_WORDS, word_models=len(words))
    return _score_training_ngrams(model.index, parameters, order, score)


def score_with_fixed_triggers(model: PaperModel, states: Ints, words: Ints, trigger_words: Ints) -> Doubles:
    """Return each word's exact probability under fixed triggers. An a posteriori model still leaves out its own."""
    triggers = fixed_triggers(trigger_words, model.parameters, target_count=len(words))
    if model.parameters.is_posterior:
        triggers.weight[triggers.word == words[:, None]] = 0
    return model.score_with_triggers(states, words, triggers)


def fixed_triggers(words: Ints, parameters: Parameters, target_count: int) -> Triggers:
    """Return `words` as the triggers of every target.

    All stand at one distance: that at which their decayed weights add up to about those of running text's triggers.
    """
    crowding = len(words) / (_SIGNIFICANT_FRACTION * parameters.decay)
    if parameters.model == COMBINED:  # its decay is hyperbolic, and the paper's is exponential
        distance = parameters.decay * (crowding / math.log1p(parameters.cache / parameters.decay) - 1)
    else:
        distance = parameters.decay * math.log(crowding)
    shape = (target_count, len(words))
    return Triggers(
        word=np.tile(words, (target_count, 1)),
        distance=np.full(shape, max(round(distance), 1), np.int32),
        weight=np.ones(shape),
    )


def _score_training_ngrams(index: TextIndex, parameters: Parameters, order: int, score: _NgramScorer) -> BackoffModel:
    """Return an LM of the training text's n-grams. Those of each length are scored by a model of that order."""
    counts = count_ngrams(index.corpus(), order)
    models = WordModels(index)
    batch_size = _PAIRS_PER_BATCH // parameters.word_models
    logp_by_order = []
    for length, size in enumerate(counts.sizes, 1):
        model = PaperModel(models, replace(parameters, order=length))
        logp = np.empty(size, np.float32)
        for first in track(range(0, size, batch_size), f"Scoring {length}-grams"):
            batch = slice(first, first + batch_size)
            ngrams = counts.spell(length, batch)
            ngrams[ngrams == START] = END  # in the index, `</s>` stands for `<s>`
            states = np.zeros((len(ngrams), len(model.start())), np.int32)
            for history_words in ngrams.T[:-1]:
                states = model.advance(states, history_words.copy())
            logp[batch] = floored_log(score(model, states, ngrams))
        logp_by_order.append(logp)
    return renormalise(BackoffModel(counts.words, counts.levels, logp_by_order, []))


def _rescale(ngram_lm: BackoffModel, factors: Doubles) -> BackoffModel:
    """Multiply each word's probability by its factor, and renormalise each context. A back-off LM holds that exactly.

    A context's total is that of its back-off context times the back-off weight, corrected for the words that it lists.
    """
    rescaled = np.exp(ngram_lm.logp[0], dtype=np.float64) * factors
    totals = np.array([rescaled.sum()])
    logp_by_order = [floored_log(rescaled / rescaled.sum()).astype(np.float32)]
    for k, level in enumerate(ngram_lm.levels[1:], 1):
        backoff = np.exp(ngram_lm.backoff[k - 1], dtype=np.float64)
        backed_off = backoff[level.context] * rescaled[level.suffix]
        rescaled = np.exp(ngram_lm.logp[k], dtype=np.float64) * factors[level.word]
        corrections = np.bincount(level.context, rescaled - backed_off, len(backoff))
        totals = corrections + backoff * totals[ngram_lm.levels[k - 1].suffix]
        logp_by_order.append(floored_log(rescaled / totals[level.context]).astype(np.float32))
    return renormalise(BackoffModel(ngram_lm.words, ngram_lm.levels, logp_by_order, []))
