"""Scores running text with a language model, and reports its perplexity."""

import math
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.interface import LanguageModel, NgramLM
from relisten.lm.ngram.corpus import END, START, UNKNOWN, Corpus
from relisten.lm.ngram.trie import FORBIDDEN
from relisten.lm.workspace import gather

# The exponential of a little more would overflow a float.
_MAX_CROSS_ENTROPY_NATS = 700


@dataclass(frozen=True)
class Perplexity:
    """The perplexity of a language model on a text, with the counts behind it.

    Attributes:
        perplexity: The perplexity over the tokens that the model knows.
        tokens: The number of words and sentence ends.
        oov: How many of the tokens are out of vocabulary, and so are left out of `perplexity`.
        oov_rate: `oov` as a fraction of `tokens`.
        hit_rates: Entry `k` is the fraction of the known tokens whose longest n-gram in the model has k+1 words.
        impossible: How many known tokens have no probability at all. They count at ARPA's stand-in of 10^-99.
        pseudo: Whether the model looks at later words. A pseudo-perplexity cannot be compared with a true one.
    """

    perplexity: float
    tokens: int
    oov: int
    oov_rate: float = 0.0
    hit_rates: tuple[float, ...] = ()
    impossible: int = 0
    pseudo: bool = False


def corpus_perplexity(model: NgramLM, corpus: Corpus) -> Perplexity:
    """Measure the perplexity and hit rates of an n-gram LM."""
    ids = predicted_ids(model, corpus)
    logp, ngram_lengths = (values[ids != UNKNOWN] for values in model.score_text(ids))
    hits = np.bincount(ngram_lengths, minlength=model.order + 1)[1:]
    return _summarise(len(ids), logp, hit_rates=tuple((hits / len(logp)).tolist()))


def model_perplexity(model: LanguageModel, corpus: Corpus) -> Perplexity:
    """Measure the perplexity of a model of any family. The result has no hit rates."""
    ids = predicted_ids(model, corpus)
    logp = score_sentences(model, ids)[0]
    return _summarise(len(ids), logp[ids != UNKNOWN])


def model_probabilities(model: LanguageModel, corpus: Corpus) -> Doubles:
    """Return the probability of each word and sentence end. An out-of-vocabulary word gets 0."""
    ids = predicted_ids(model, corpus)
    logp = score_sentences(model, ids)[0]
    return np.where(ids == UNKNOWN, 0.0, np.exp(logp, dtype=np.float64))


def predicted_ids(model: LanguageModel, corpus: Corpus) -> Ints:
    """Return the model's ids for the tokens that it must predict: all but `<s>`, as `score_text` takes them."""
    return gather(model.word_ids(corpus.words), corpus.tokens[corpus.tokens != START])


def score_sentences(model: LanguageModel, ids: Ints) -> tuple[Floats, Ints]:
    """Return the natural log probability of each of the `predicted_ids`, and the model's state after it.

    All sentences advance together, a word at a time, so that the model gets large batches.
    """
    logp = np.empty(len(ids), np.float32)
    next_states = np.empty((len(ids), len(model.start())), np.int32)
    positions = np.flatnonzero(np.roll(ids, 1) == END)
    states = np.tile(model.start(), (len(positions), 1))
    while len(positions):
        logp[positions], next_states[positions] = model.score(states, ids[positions])
        unfinished = positions[ids[positions] != END]
        states = next_states[unfinished]
        positions = unfinished + 1
    return logp, next_states


def _summarise(tokens: int, known_logp: Floats, hit_rates: tuple[float, ...] = ()) -> Perplexity:
    """Make the report for a text of `tokens` tokens, from the scores of those in the vocabulary."""
    oov = tokens - len(known_logp)
    cross_entropy = -known_logp.mean(dtype=np.float64)
    return Perplexity(
        perplexity=math.exp(min(cross_entropy, _MAX_CROSS_ENTROPY_NATS)),
        tokens=tokens,
        oov=oov,
        oov_rate=oov / tokens,
        hit_rates=hit_rates,
        impossible=int(np.count_nonzero(known_logp < FORBIDDEN)),
    )
