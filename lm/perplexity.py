"""Score running text with a table."""

import math
from dataclasses import dataclass

import numpy as np

from relisten.lm.arrays import Ints
from relisten.lm.corpus import START, UNKNOWN, Corpus
from relisten.lm.interface import Table
from relisten.lm.ngrams import FORBIDDEN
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
    hits = np.bincount(lengths, minlength=table.order + 1)[1:] / len(logp)
    oov, impossible = len(ids) - len(logp), int(np.count_nonzero(logp < FORBIDDEN))
    value = math.exp(min(-logp.mean(dtype=np.float64), 700))
    return Perplexity(value, len(ids), oov, oov / len(ids), tuple(hits.tolist()), impossible)


def predicted_ids(table: Table, corpus: Corpus) -> Ints:
    """The corpus as `score_text` takes it."""
    return gather(table.word_ids(corpus.words), corpus.tokens[corpus.tokens != START])
