"""Approximates a model of another family by an n-gram LM, which lists its likeliest n-grams with their true scores."""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints, concatenated_ranges
from relisten.lm.interface import PartialHistoryModel
from relisten.lm.ngram.assemble import build_levels
from relisten.lm.ngram.corpus import END, START
from relisten.lm.ngram.normalising import renormalise
from relisten.lm.ngram.trie import NEVER, BackoffModel, Ngrams
from relisten.lm.transforms.pruning import prune_by_costs
from relisten.lm.workspace import blocks

# Of each length, so many n-grams are tried beside the seen ones. Those that matter less than the threshold go again.
_CANDIDATES_PER_ORDER = 3_000_000
_PRUNING_THRESHOLD = 3e-9
# The search for the cost up to which there are just so many candidates.
_MAX_COST_NATS = 64.0
_BISECTIONS = 16


def approximate_by_ngrams(model: PartialHistoryModel, seen: Sequence[Ints], order: int) -> BackoffModel:
    """Approximate `model` by a back-off model of the given order.

    `seen` has n-grams that must be tried. Each array has those of one length, as rows of the model's word ids.
    """
    listed = [np.arange(len(model.words), dtype=np.int32)[:, None]]
    while True:
        ngrams = Ngrams(model.words, build_levels(len(model.words), listed)[0])
        logp, marginals = _score_levels(model, ngrams)
        if ngrams.order == order:
            break
        seen_of_next_length = [ids for ids in seen if ids.shape[1] == ngrams.order + 1]
        listed.append(np.concatenate([_likeliest_extensions(ngrams, marginals[-1], logp[0]), *seen_of_next_length]))
    approximation = renormalise(BackoffModel(model.words, ngrams.levels, logp, backoff=[]))
    return prune_by_costs(approximation, _pruning_costs(approximation, marginals), _PRUNING_THRESHOLD)


def _score_levels(model: PartialHistoryModel, ngrams: Ngrams) -> tuple[list[Floats], list[Doubles]]:
    """Return, for each level, the n-grams' log probabilities, and their marginal probabilities as contexts."""
    logp_by_level = []
    marginals_by_level = []
    states = model.blank()[None]
    marginals = np.ones(1)
    for k, level in enumerate(ngrams.levels):
        logp = np.empty(len(level), np.float32)
        next_states = np.empty((len(level), states.shape[1]), np.int32)
        for rows in blocks(len(level)):
            logp[rows], next_states[rows] = model.score(states[level.context[rows]], level.word[rows])
        states = next_states
        marginals = marginals[level.context] * np.exp(logp, dtype=np.float64)
        if k == 0:  # `<s>` is never predicted, but is a context as often as a sentence ends
            logp[START] = NEVER
            states[START] = model.start()
            marginals[START] = marginals[END]
        marginals[level.word == END] = 0
        logp_by_level.append(logp)
        marginals_by_level.append(marginals)
    return logp_by_level, marginals_by_level


def _pruning_costs(model: BackoffModel, marginals: list[Doubles]) -> list[Floats]:
    """Return what each n-gram adds to the order below, in nats, with the back-off weights left at 1.

    Stolcke's measure would drop all of a context that lists nearly every word, as its weight makes up for any one.
    """
    costs = [np.full(len(model.words), np.inf, np.float32)]
    for k, level in enumerate(model.levels[1:], 1):
        logp = model.logp[k].astype(np.float64)
        lower_logp = model.logp[k - 1][level.suffix].astype(np.float64)
        divergence = np.exp(logp) * (logp - lower_logp - 1) + np.exp(lower_logp)
        costs.append((marginals[k - 1][level.context] * divergence).astype(np.float32))
    return costs


def _likeliest_extensions(contexts: Ngrams, marginals: Doubles, unigram_logp: Floats) -> Ints:
    """Return the n-grams, one word longer, that would be commonest if the word did not depend on its context."""
    ranked_words = np.argsort(-unigram_logp, kind="stable").astype(np.int32)
    ranked_words = ranked_words[ranked_words != START]
    word_costs = -unigram_logp[ranked_words].astype(np.float64)
    context_rows = np.argsort(-marginals, kind="stable")[: np.count_nonzero(marginals)]
    context_logp = np.log(marginals[context_rows])
    low = 0.0
    high = _MAX_COST_NATS
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if word_costs.searchsorted(context_logp + middle).sum() <= _CANDIDATES_PER_ORDER:
            low = middle
        else:
            high = middle
    words_per_context = word_costs.searchsorted(context_logp + low)
    ranks = concatenated_ranges(np.zeros_like(words_per_context), words_per_context)
    context_ids = contexts.spell(contexts.order, context_rows.repeat(words_per_context))
    return np.column_stack((context_ids, ranked_words[ranks]))
