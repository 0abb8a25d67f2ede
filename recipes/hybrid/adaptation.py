"""Compares selective adaptation (Pera's Table 19) with count merging, interpolation and a random-count control.

Each method adapts a model of the small treebank with the large text, and is scored on the treebank's test.
"""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.common.progress import muted
from relisten.lm.arrays import Doubles
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.training import HybridDesign
from relisten.lm.individual.scoring import perplexity_of
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.merging import pool
from relisten.lm.ngram.trie import Counts
from relisten.lm.perplexity import model_probabilities
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.smoothing.steps import Estimator
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixing import fit_weights_by_em
from relisten.lm.transforms.selective import SelectiveAdaptation, estimate_adapted_model
from relisten.recipes.hybrid.text_splits import PERA_DESIGN, TaggedSplits

# Trains a model that is selectively adapted with the given settings.
Adapter = Callable[[SelectiveAdaptation], LanguageModel]

# The values that are tried on dev.
_INTERPOLATION_WEIGHTS = (0.2, 0.4, 0.6, 0.8)
_WEAK_COUNT_LIMITS = (1, 3, 10)
_MERGING_WEIGHTS = (0.003, 0.01, 0.03, 0.1, 0.3, 1.0)

_MAX_RANDOM_COUNT = 5


class _Perplexities(NamedTuple):
    dev: float
    test: float


@dataclass(frozen=True)
class _RandomCounts(SelectiveAdaptation):
    """Pera's control: in place of the large text's counts, each n-gram of the small text gets a small random one."""

    def evidence(self, step: Estimator, large: Counts, k: int) -> NDArray[Any]:
        random_counts = np.random.default_rng(k).integers(1, _MAX_RANDOM_COUNT + 1, len(step.counts))
        return np.where(step.counts > 0, random_counts, 0)


def compare_adaptations(splits: TaggedSplits) -> dict[str, dict[str, Any]]:
    """Return the test perplexity and the settings chosen on dev, by kind of model and then by method.

    All the models have the treebank's vocabulary.
    """
    with muted():
        return {
            "the report's hybrid": _adapt_hybrid(splits, PERA_DESIGN),
            "default hybrid": _adapt_hybrid(splits, HybridDesign()),
            "Kneser-Ney bigram": _adapt_ngram(splits, order=2),
            "Kneser-Ney trigram": _adapt_ngram(splits, order=3),
        }


def _adapt_hybrid(splits: TaggedSplits, design: HybridDesign) -> dict[str, Any]:
    def adapt(selection: SelectiveAdaptation) -> LanguageModel:
        return design.train(splits.train, splits.large, selection)

    large_model = design.train(_limit_vocabulary(splits.large, splits.train.text.words))
    return _compare_methods(splits, adapt, unadapted=design.train(splits.train), large_model=large_model)


def _adapt_ngram(splits: TaggedSplits, order: int) -> dict[str, Any]:
    smoothing = Smoothing(closed=True)
    vocabulary = splits.train.text.words
    small = count_ngrams(splits.train.text.limited_to(vocabulary), order)
    large = count_ngrams(splits.large.text.limited_to(vocabulary), order)

    def estimate(counts: Counts) -> LanguageModel:
        return HashedTable.from_model(smoothing(counts))

    def adapt(selection: SelectiveAdaptation) -> LanguageModel:
        return HashedTable.from_model(estimate_adapted_model(small, large, smoothing, selection))

    def merge_counts(large_weight: float) -> LanguageModel:
        return estimate(pool([small, large], [1, large_weight]))

    best_weight = min(_MERGING_WEIGHTS, key=lambda weight: splits.dev_perplexity(merge_counts(weight)))
    merging = {"perplexity": splits.test_perplexity(merge_counts(best_weight)), "weight": best_weight}
    rows = _compare_methods(splits, adapt, unadapted=estimate(small), large_model=estimate(large))
    return rows | {"count merging": merging}


def _compare_methods(
    splits: TaggedSplits, adapt: Adapter, *, unadapted: LanguageModel, large_model: LanguageModel
) -> dict[str, Any]:
    """Score one kind of model unadapted, under each selective rule and its control, and interpolated."""

    @cache
    def perplexities(selection: SelectiveAdaptation) -> _Perplexities:
        model = adapt(selection)
        return _Perplexities(dev=splits.dev_perplexity(model), test=splits.test_perplexity(model))

    def best_on_dev(selections: Iterable[SelectiveAdaptation]) -> SelectiveAdaptation:
        return min(selections, key=lambda selection: perplexities(selection).dev)

    pera = best_on_dev(
        SelectiveAdaptation(rule="paper", weak=1, weight=weight, unseen=0) for weight in _INTERPOLATION_WEIGHTS
    )
    # Our rule has three settings, which are tuned one after another.
    ours = best_on_dev(SelectiveAdaptation(unseen=unseen) for unseen in _INTERPOLATION_WEIGHTS)
    ours = best_on_dev(replace(ours, weight=weight) for weight in _INTERPOLATION_WEIGHTS)
    ours = best_on_dev(replace(ours, weak=weak) for weak in _WEAK_COUNT_LIMITS)

    rows: dict[str, Any] = {"not adapted": {"perplexity": splits.test_perplexity(unadapted)}}
    for name, selection in (("the report's rule", pera), ("our rule", ours)):
        control = _RandomCounts(**asdict(selection))
        rows[name] = {"perplexity": perplexities(selection).test, **asdict(selection)}
        rows[f"{name}, random counts"] = {"perplexity": splits.test_perplexity(adapt(control))}
    rows["interpolation"] = _interpolate(splits, unadapted, large_model)
    return rows


def _interpolate(splits: TaggedSplits, small_model: LanguageModel, large_model: LanguageModel) -> dict[str, float]:
    """Return the test perplexity of the two models' linear interpolation, and the large one's weight from dev."""

    def probabilities(split: TaggedText) -> Doubles:
        return np.array([model_probabilities(model, split.text) for model in (small_model, large_model)])

    weights = fit_weights_by_em(probabilities(splits.dev))
    test = probabilities(splits.test)  # 2 models x tokens
    known_to_small_model = test[0] > 0
    return {"perplexity": perplexity_of(weights @ test[:, known_to_small_model]), "weight": weights[1]}


def _limit_vocabulary(tagged: TaggedText, vocabulary: tuple[str, ...]) -> TaggedText:
    """Turn all other words into `<unk>`, and drop the tokens of any class that is left with no known word."""
    text = tagged.text.limited_to(vocabulary)
    tags = tagged.classes.tokens
    class_has_known_word = np.bincount(tags, weights=text.tokens != UNKNOWN) > 0
    kept = class_has_known_word[tags]
    return TaggedText(text.only(kept).compacted(), tagged.classes.only(kept).compacted())
