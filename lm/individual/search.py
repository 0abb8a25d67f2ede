"""Search a model's parameters on held-out text, one at a time, until none improves."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from relisten.lm.individual.combined import Combined
from relisten.lm.individual.equations import probabilities
from relisten.lm.individual.evidence import Evidence, WordModels
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import FORMS, FUNCTIONS, Parameters
from relisten.lm.individual.scoring import Targets, perplexity_of
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.table.hashed import HashedTable

_WORD_MODELS = (8, 16, 32, 64, 128, 256, 512, 800)
_CACHES = (15, 60, 250, 1000, 2000)
_DECAYS = (2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 150.0, 400.0, 1000.0)
_WEIGHTS = {False: (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8), True: (1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)}
_COMBINED = {"weight": (0.001, 0.03, 0.1, 0.2, 0.3, 0.4, 0.6), "decay": (1.5, 3.0, 6.0, 12.0)}
_SAMPLE = 4000
_COMBINED_SAMPLE = 2000
_MOST_A_POSTERIORI = 128


def widest(parameters: Parameters) -> Parameters:
    """With enough cues for all that the search may choose."""
    most = _MOST_A_POSTERIORI if parameters.is_posterior else _WORD_MODELS[-1]
    return replace(parameters, cache=max(parameters.cache, _CACHES[-1]), word_models=max(parameters.word_models, most))


def sampled_evidence(models: WordModels, parameters: Parameters, text: Corpus) -> Evidence:
    """It serves every model that has the same kind of cues, up to the same order."""
    model = PaperModel(models, widest(parameters))
    states, words, heard, places = Targets.of(model, text).sample(_SAMPLE)
    return model.evidence(states, words, model.cues(words, heard, places))


def search_paper(models: WordModels, start: Parameters, evidence: Evidence, fixed: Container[str] = ()) -> Parameters:
    """As in the paper, a model that decays is limited by its cache, and any other by its number of word models."""
    form = FORMS[start.model]
    wide = widest(start)
    grids: dict[str, Sequence[Any]] = {"function": list(FUNCTIONS)} if form.weighted else {}
    grids |= {"weight": _WEIGHTS[form.frequencies]} if form.linear else {}
    if form.decayed:
        grids |= {"decay": _DECAYS, "cache": _CACHES, "word_models": [wide.word_models]}
    else:
        grids |= {"word_models": [most for most in _WORD_MODELS if most <= wide.word_models], "cache": [wide.cache]}
    return _descend(start, grids, fixed, lambda one: perplexity_of(probabilities(models.index, evidence, one)))


def search_combined(
    models: WordModels, start: Parameters, table: HashedTable, text: Corpus, fixed: Container[str] = ()
) -> Parameters:
    model = Combined(models, start, table)
    sample = Targets.of(model, text).sample(_COMBINED_SAMPLE)

    def score(parameters: Parameters) -> float:
        model.parameters = parameters
        return perplexity_of(model.in_text(*sample))

    return _descend(start, _COMBINED, fixed, score)


def _descend(
    best: Parameters, grids: Mapping[str, Sequence[Any]], fixed: Container[str], score: Callable[[Parameters], float]
) -> Parameters:
    score = cache(score)
    tried = set()
    while best not in tried:
        tried.add(best)
        for name, values in grids.items():
            if name not in fixed:
                best = min([best, *(replace(best, **{name: value}) for value in values)], key=score)
    return best
