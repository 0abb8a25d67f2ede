"""Approximate a model of another family by a back-off table: list its likeliest n-grams with their true scores."""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Doubles, Floats, Ints, runs
from relisten.lm.interface import Forgetful
from relisten.lm.ngram.assemble import arrange
from relisten.lm.ngram.corpus import END, START
from relisten.lm.ngram.normalising import renormalised
from relisten.lm.ngram.trie import NEVER, BackoffModel, Ngrams
from relisten.lm.transforms.pruning import prune_by
from relisten.lm.workspace import blocks

# Of each length, so many n-grams are tried beside the seen ones. Those that matter less than the threshold go again.
_TRIED = 3_000_000
_THRESHOLD = 3e-9


def tabulated(model: Forgetful, seen: Sequence[Ints], order: int) -> BackoffModel:
    """`seen` has n-grams of its words that must be tried, a row each. Each array has those of one length."""
    listed = [np.arange(len(model.words), dtype=np.int32)[:, None]]
    while True:
        ngrams = Ngrams(model.words, arrange(len(model.words), listed)[0])
        logp, chances = _scored(model, ngrams)
        if ngrams.order == order:
            table = renormalised(BackoffModel(model.words, ngrams.levels, logp, []))
            return prune_by(table, _costs(table, chances), _THRESHOLD)
        known = [ids for ids in seen if ids.shape[1] == ngrams.order + 1]
        listed.append(np.concatenate([_likeliest(ngrams, chances[-1], logp[0]), *known]))


def _scored(model: Forgetful, ngrams: Ngrams) -> tuple[list[Floats], list[Doubles]]:
    """For each level: the log probabilities, and how often each n-gram is a context."""
    logps: list[Floats] = []
    states = model.blank()[None]
    chances = np.ones(1)
    all_chances = []
    for level in ngrams.levels:
        logp = np.empty(len(level), np.float32)
        after = np.empty((len(level), states.shape[1]), np.int32)
        for rows in blocks(len(level)):
            logp[rows], after[rows] = model.score(states[level.context[rows]], level.word[rows])
        states = after
        chances = chances[level.context] * np.exp(logp, dtype=np.float64)
        if not logps:
            logp[START] = NEVER
            states[START] = model.start()
            chances[START] = chances[END]
        chances[level.word == END] = 0
        logps.append(logp)
        all_chances.append(chances)
    return logps, all_chances


def _costs(table: BackoffModel, chances: list[Doubles]) -> list[Floats]:
    """What each n-gram adds to the order below, with back-off weights left at 1.

    Stolcke's measure would drop all of a context that lists nearly every word, as its weight makes up for any one.
    """
    costs = [np.full(len(table.words), np.inf, np.float32)]
    for k, level in enumerate(table.levels[1:], 1):
        own = table.logp[k].astype(np.float64)
        lower = table.logp[k - 1][level.suffix].astype(np.float64)
        divergence = np.exp(own) * (own - lower - 1) + np.exp(lower)
        costs.append((chances[k - 1][level.context] * divergence).astype(np.float32))
    return costs


def _likeliest(contexts: Ngrams, chances: Doubles, unigrams: Floats) -> Ints:
    """The n-grams, one word longer, that would be commonest if the word did not depend on its context."""
    ranked = np.argsort(-unigrams, kind="stable").astype(np.int32)
    ranked = ranked[ranked != START]
    rows = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)]
    costs = -unigrams[ranked].astype(np.float64)
    room = np.log(chances[rows])
    low = 0.0
    high = 64.0
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if costs.searchsorted(room + middle).sum() <= _TRIED else (low, middle)
    reach = costs.searchsorted(room + low)
    rank = runs(np.zeros_like(reach), reach)
    return np.column_stack((contexts.spell(contexts.order, rows.repeat(reach)), ranked[rank]))
