"""Score running text with a model."""

import math
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints
from relisten.lm.interface import LanguageModel, Table
from relisten.lm.ngram.corpus import END, START, UNKNOWN, Corpus
from relisten.lm.ngram.trie import FORBIDDEN
from relisten.lm.workspace import gather


@dataclass(frozen=True)
class Perplexity:
    """`tokens` counts words and sentence ends; the `oov` of them that the model lacks are left out of `perplexity`.

    `hit_rates[k]` is the share of the other tokens whose longest n-gram in the model has k+1 words. `impossible` of
    those have no probability at all, and count at ARPA's stand-in of 10^-99. A `pseudo` perplexity comes from a
    model that looks at later words, and cannot be compared with a true one.
    """

    perplexity: float
    tokens: int
    oov: int
    oov_rate: float = 0.0
    hit_rates: tuple[float, ...] = ()
    impossible: int = 0
    pseudo: bool = False


def corpus_perplexity(table: Table, corpus: Corpus) -> Perplexity:
    ids = predicted_ids(table, corpus)
    logp, lengths = (values[ids != UNKNOWN] for values in table.score_text(ids))
    return _perplexity(ids, logp, np.bincount(lengths, minlength=table.order + 1)[1:] / len(logp))


def model_perplexity(model: LanguageModel, corpus: Corpus) -> Perplexity:
    """For a model of any family, which has no hit rates."""
    ids = predicted_ids(model, corpus)
    return _perplexity(ids, followed(model, ids)[0][ids != UNKNOWN], np.empty(0))


def model_probabilities(model: LanguageModel, corpus: Corpus) -> Doubles:
    """Of each word and sentence end; 0 for a word that the model lacks."""
    ids = predicted_ids(model, corpus)
    return np.where(ids == UNKNOWN, 0.0, np.exp(followed(model, ids)[0], dtype=np.float64))


def followed(model: LanguageModel, ids: Ints) -> tuple[Floats, Ints]:
    """The log probability of each of the `predicted_ids`, and the state after it. All sentences advance abreast."""
    logp = np.empty(len(ids), np.float32)
    after = np.empty((len(ids), len(model.start())), np.int32)
    at = np.flatnonzero(np.roll(ids, 1) == END)
    states = np.tile(model.start(), (len(at), 1))
    while len(at):
        logp[at], after[at] = model.score(states, ids[at])
        at = at[ids[at] != END]
        states = after[at]
        at = at + 1
    return logp, after


def _perplexity(ids: Ints, logp: Floats, hits: Doubles) -> Perplexity:
    oov = len(ids) - len(logp)
    impossible = int(np.count_nonzero(logp < FORBIDDEN))
    value = math.exp(min(-logp.mean(dtype=np.float64), 700))
    return Perplexity(value, len(ids), oov, oov / len(ids), tuple(hits.tolist()), impossible)


def predicted_ids(model: LanguageModel, corpus: Corpus) -> Ints:
    """The corpus as `score_text` takes it."""
    return gather(model.word_ids(corpus.words), corpus.tokens[corpus.tokens != START])
