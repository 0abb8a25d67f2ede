"""Tunes an individual-word model's parameters for perplexity on held-out text, by coordinate descent over grids."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.equations import paper_probabilities
from relisten.lm.individual.evidence import Evidence, WordModels
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import FORMS, FUNCTIONS, Parameters
from relisten.lm.individual.scoring import Targets, perplexity_of
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.table.hashed import HashedTable

_WORD_MODELS_GRID = (8, 16, 32, 64, 128, 256, 512, 800)
_MAX_A_POSTERIORI_WORD_MODELS = 128
_CACHE_GRID = (15, 60, 250, 1000, 2000)
_DECAY_GRID = (2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 150.0, 400.0, 1000.0)
_PROBABILITY_WEIGHT_GRID = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
_FREQUENCY_WEIGHT_GRID = (1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)
_COMBINED_GRIDS = {"weight": (0.001, 0.03, 0.1, 0.2, 0.3, 0.4, 0.6), "decay": (1.5, 3.0, 6.0, 12.0)}
_PAPER_SAMPLE_TARGETS = 4000
_COMBINED_SAMPLE_TARGETS = 2000


def widen_for_search(parameters: Parameters) -> Parameters:
    """Return the parameters with a cache and a number of word models that cover all that the search may choose."""
    word_models = _MAX_A_POSTERIORI_WORD_MODELS if parameters.is_posterior else max(_WORD_MODELS_GRID)
    return replace(
        parameters,
        cache=max(parameters.cache, *_CACHE_GRID),
        word_models=max(parameters.word_models, word_models),
    )


def sample_evidence(models: WordModels, parameters: Parameters, text: Corpus) -> Evidence:
    """Count a sample of held-out text, once for a whole search.

    The counts serve every one of the paper's models that chooses its triggers in the same way, up to the same order.
    """
    model = PaperModel(models, widen_for_search(parameters))
    states, words, running, positions = Targets.of(model, text).sample(_PAPER_SAMPLE_TARGETS)
    return model.evidence(states, words, model.triggers(words, running, positions))


def search_paper(models: WordModels, start: Parameters, evidence: Evidence, fixed: Container[str] = ()) -> Parameters:
    """Tune one of the paper's models on held-out `evidence`. The parameters named in `fixed` stay as they are."""

    def held_out_perplexity(parameters: Parameters) -> float:
        return perplexity_of(paper_probabilities(models.index, evidence, parameters))

    return _coordinate_descent(start, _paper_grids(start), fixed, held_out_perplexity)


def _paper_grids(start: Parameters) -> dict[str, Sequence[Any]]:
    """Return the values to try for each parameter that the model uses.

    As in the paper, a model that decays is limited by its cache, and any other by its number of word models.
    """
    form = FORMS[start.model]
    limits = widen_for_search(start)
    grids: dict[str, Sequence[Any]] = {}
    if form.weighted:
        grids["function"] = list(FUNCTIONS)
    if form.linear:
        grids["weight"] = _FREQUENCY_WEIGHT_GRID if form.frequencies else _PROBABILITY_WEIGHT_GRID
    if form.decayed:
        grids["decay"] = _DECAY_GRID
        grids["cache"] = _CACHE_GRID
        grids["word_models"] = [limits.word_models]
    else:
        grids["word_models"] = [count for count in _WORD_MODELS_GRID if count <= limits.word_models]
        grids["cache"] = [limits.cache]
    return grids


def search_combined(
    models: WordModels, start: Parameters, table: HashedTable, text: Corpus, fixed: Container[str] = ()
) -> Parameters:
    """Tune the combined model's weight and decay on a sample of held-out `text`, unless they are named in `fixed`."""
    model = CombinedModel(models, start, table)
    sample = Targets.of(model, text).sample(_COMBINED_SAMPLE_TARGETS)

    def held_out_perplexity(parameters: Parameters) -> float:
        model.parameters = parameters
        return perplexity_of(model.in_text(*sample))

    return _coordinate_descent(start, _COMBINED_GRIDS, fixed, held_out_perplexity)


def _coordinate_descent(
    start: Parameters, grids: Mapping[str, Sequence[Any]], fixed: Container[str], loss: Callable[[Parameters], float]
) -> Parameters:
    """Set one parameter at a time to its best value, until a whole round changes nothing."""
    loss = cache(loss)
    best = start
    visited = set()
    while best not in visited:
        visited.add(best)
        for name, values in grids.items():
            if name not in fixed:
                candidates = [replace(best, **{name: value}) for value in values]
                best = min([best, *candidates], key=loss)
    return best
