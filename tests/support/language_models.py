"""Makes small language models for tests, and looks into them in plain Python."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import strategies as st

from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.smoothing.methods import Smoothing

small_texts = st.lists(st.lists(st.sampled_from("abcde"), min_size=1, max_size=11), min_size=1, max_size=25)


def zipf_text(seed, sentences=400, vocabulary=300):
    """Draw sentences of independent words by Zipf's law. By default they are enough to estimate real discounts."""
    random = np.random.default_rng(seed)
    weights = 1 / np.arange(1, vocabulary + 1) ** 1.3
    lengths = random.integers(1, 12, sentences)
    return [[f"w{i}" for i in random.choice(vocabulary, length, p=weights / weights.sum())] for length in lengths]


def corpus_of(sentences):
    """Make a corpus of one document from lists of words."""
    return Corpus.from_tokenised(["\n".join(map(" ".join, sentences))])


def train(sentences, order, *smoothing, **settings):
    """Estimate a model. The other arguments are those of `Smoothing`."""
    return Smoothing(*smoothing, **settings)(count_ngrams(corpus_of(sentences), order))


def word_scores(table, words):
    """Return the natural log probability of each word in turn, from the start of a sentence."""
    scores = []
    state = table.start()[None]
    for word in table.word_ids(words):
        logp, state = table.score(state, np.array([word], np.int32))
        scores.append(float(logp[0]))
    return scores


def plain_counts(sentences, length):
    """Count the n-grams of one length in plain Python."""
    marked = [("<s>", *sentence, "</s>") for sentence in sentences]
    return Counter(words[i : i + length] for words in marked for i in range(len(words) - length + 1))


def spelled(ngrams, values):
    """Return a dict from each n-gram, as words, to its entry in `values`."""
    return {
        tuple(ngrams.words[word] for word in ids): value
        for length, level in enumerate(values, 1)
        for ids, value in zip(ngrams.spell(length, np.arange(len(level))), level.tolist(), strict=True)
    }


def plain_lookup(model):
    """Return a function that gives the probability of a word after a history, backing off as ARPA defines it."""
    logp = spelled(model, model.logp)
    backoff = spelled(model, model.backoff)

    def probability(history, word):
        if (*history, word) in logp:
            return math.exp(logp[*history, word])
        return math.exp(backoff.get(tuple(history), 0)) * probability(history[1:], word) if history else 0

    return probability


def assert_sums_to_one(model, tolerance=1e-5):
    """Check that the probabilities of all words sum to one, in the empty context and in each that the model has."""
    probability = plain_lookup(model)
    for history in [(), *spelled(model, model.logp[:-1])]:
        assert sum(probability(history, word) for word in model.words) == pytest.approx(1, abs=tolerance), history


def write_text(path, sentences):
    """Write lists of words a sentence a line, and return the path."""
    path.write_text("".join(f"{' '.join(sentence)}\n" for sentence in sentences), encoding="utf-8")
    return path
