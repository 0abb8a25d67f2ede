"""Score running text with a language model."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.lm.corpus import END, START, UNKNOWN, Corpus
from relisten.lm.interface import LanguageModel

_SENTENCES_PER_BATCH = 4096


@dataclass(frozen=True)
class Perplexity:
    """`tokens` counts words and sentence ends; the `oov` of them that the model lacks are left out of `perplexity`."""

    perplexity: float
    tokens: int
    oov: int


def corpus_perplexity(model: LanguageModel, corpus: Corpus) -> Perplexity:
    ids = model.word_ids(corpus.words)[corpus.tokens]
    predicted = corpus.tokens != START
    known = log_probabilities(model, ids)[predicted & (ids != UNKNOWN)]
    tokens = int(predicted.sum())
    return Perplexity(math.exp(-known.mean(dtype=np.float64)), tokens, tokens - len(known))


def log_probabilities(model: LanguageModel, ids: NDArray[np.int32]) -> NDArray[np.float32]:
    """The score of each token of sentences that stand between START and END; 0 for START. Sentences run abreast."""
    logp = np.zeros(len(ids), np.float32)
    starts = np.flatnonzero(ids == START)
    for first in range(0, len(starts), _SENTENCES_PER_BATCH):
        at = starts[first : first + _SENTENCES_PER_BATCH] + 1
        states = np.tile(model.start(), (len(at), 1))
        while len(at):
            logp[at], states = model.score(states, ids[at])
            unfinished = ids[at] != END
            at, states = at[unfinished] + 1, states[unfinished]
    return logp
