"""Small models, and plain ways to look into them."""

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
    """Enough text to estimate real discounts."""
    random = np.random.default_rng(seed)
    weights = 1 / np.arange(1, vocabulary + 1) ** 1.3
    lengths = random.integers(1, 12, sentences)
    return [[f"w{i}" for i in random.choice(vocabulary, length, p=weights / weights.sum())] for length in lengths]


def corpus_of(sentences):
    return Corpus.from_tokenised(["\n".join(map(" ".join, sentences))])


def train(sentences, order, *smoothing, **settings):
    return Smoothing(*smoothing, **settings)(count_ngrams(corpus_of(sentences), order))


def word_scores(table, words):
    """The natural log probability of each word in turn, from the start of a sentence."""
    scores = []
    state = table.start()[None]
    for word in table.word_ids(words):
        logp, state = table.score(state, np.array([word], np.int32))
        scores.append(float(logp[0]))
    return scores


def plain_counts(sentences, length):
    marked = [("<s>", *sentence, "</s>") for sentence in sentences]
    return Counter(words[i : i + length] for words in marked for i in range(len(words) - length + 1))


def spelled(ngrams, values):
    """A dict from each n-gram, as words, to its entry in `values`."""
    return {
        tuple(ngrams.words[word] for word in ids): value
        for length, level in enumerate(values, 1)
        for ids, value in zip(ngrams.spell(length, np.arange(len(level))), level.tolist(), strict=True)
    }


def plain_lookup(model):
    """The probability of a word after a history, by backing off as ARPA defines it."""
    logp = spelled(model, model.logp)
    backoff = spelled(model, model.backoff)

    def probability(history, word):
        if (*history, word) in logp:
            return math.exp(logp[*history, word])
        return math.exp(backoff.get(tuple(history), 0)) * probability(history[1:], word) if history else 0

    return probability


def assert_sums_to_one(model, tolerance=1e-5):
    """In every context that the model has, and in none."""
    probability = plain_lookup(model)
    for history in [(), *spelled(model, model.logp[:-1])]:
        assert sum(probability(history, word) for word in model.words) == pytest.approx(1, abs=tolerance), history


def write_text(path, sentences):
    path.write_text("".join(f"{' '.join(sentence)}\n" for sentence in sentences), encoding="utf-8")
    return path
