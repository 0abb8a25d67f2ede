"""Selective adaptation (Pera's Table 19) beside count merging, interpolation and random counts."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.progress import muted
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.training import Design
from relisten.lm.individual.scoring import perplexity_of
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.merging import pool
from relisten.lm.ngram.trie import Counts
from relisten.lm.perplexity import model_probabilities
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.smoothing.steps import Step
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixing import likeliest_weights
from relisten.lm.transforms.selective import Selection, adapted_model
from relisten.recipes.hybrid.text import AS_IN_THE_REPORT, Texts, perplexity

# With None, the model is not adapted.
Adapter = Callable[[Selection | None], LanguageModel]

_SHARES = (0.2, 0.4, 0.6, 0.8)
_WEAK = (1, 3, 10)
_MERGING_WEIGHTS = (0.003, 0.01, 0.03, 0.1, 0.3, 1.0)


@dataclass(frozen=True)
class _RandomCounts(Selection):
    """The report's control: each n-gram of the small text gets a small random count, and no other gets any."""

    def evidence(self, step: Step, large: Counts, k: int) -> NDArray[Any]:
        return np.where(step.counts > 0, np.random.default_rng(k).integers(1, 6, len(step.counts)), 0)


def adaptations(texts: Texts) -> dict[str, dict[str, Any]]:
    """By kind of model and then by method. All have the treebank's vocabulary, and settings chosen on dev."""
    with muted():
        return {
            "the report's hybrid": _of_hybrid(texts, AS_IN_THE_REPORT),
            "default hybrid": _of_hybrid(texts, Design()),
            "Kneser-Ney bigram": _of_ngram(texts, 2),
            "Kneser-Ney trigram": _of_ngram(texts, 3),
        }


def _of_hybrid(texts: Texts, design: Design) -> dict[str, Any]:
    def adapt(selection: Selection | None) -> LanguageModel:
        return design.train(texts.train, texts.large if selection else None, selection)

    return _compared(texts, adapt, design.train(_within(texts.large, texts.train.text.words)))


def _of_ngram(texts: Texts, order: int) -> dict[str, Any]:
    method = Smoothing(closed=True)
    words = texts.train.text.words
    small, large = (count_ngrams(one.text.limited_to(words), order) for one in (texts.train, texts.large))

    def adapt(selection: Selection | None) -> LanguageModel:
        return HashedTable.from_model(adapted_model(small, large, method, selection) if selection else method(small))

    def merged(weight: float) -> LanguageModel:
        return HashedTable.from_model(method(pool([small, large], [1, weight])))

    weight = min(_MERGING_WEIGHTS, key=lambda one: perplexity(merged(one), texts.dev.text))
    merging = {"perplexity": texts.score(merged(weight)), "weight": weight}
    return _compared(texts, adapt, HashedTable.from_model(method(large))) | {"count merging": merging}


def _compared(texts: Texts, adapt: Adapter, of_large: LanguageModel) -> dict[str, Any]:
    plain = adapt(None)

    @cache
    def scores(selection: Selection) -> tuple[float, float]:
        return perplexity(model := adapt(selection), texts.dev.text), texts.score(model)

    def best(selections: Iterable[Selection]) -> Selection:
        return min(selections, key=lambda one: scores(one)[0])

    rows: dict[str, Any] = {"not adapted": {"perplexity": texts.score(plain)}}
    paper = best(Selection("paper", 1, weight, 0) for weight in _SHARES)
    shared = best(Selection(unseen=share) for share in _SHARES)
    shared = best(replace(shared, weight=share) for share in _SHARES)
    shared = best(replace(shared, weak=weak) for weak in _WEAK)
    for name, chosen in (("the report's rule", paper), ("our rule", shared)):
        rows[name] = {"perplexity": scores(chosen)[1], **asdict(chosen)}
        rows[f"{name}, random counts"] = {"perplexity": texts.score(adapt(_RandomCounts(**asdict(chosen))))}
    dev, test = (
        np.array([model_probabilities(model, one.text) for model in (plain, of_large)])
        for one in (texts.dev, texts.test)
    )
    weights = likeliest_weights(dev)
    return rows | {"interpolation": {"perplexity": perplexity_of(weights @ test[:, test[0] > 0]), "weight": weights[1]}}


def _within(tagged: TaggedText, words: tuple[str, ...]) -> TaggedText:
    """Other words become `<unk>`, and go altogether if that would leave their class with none."""
    text = tagged.text.limited_to(words)
    tags = tagged.classes.tokens
    kept = (np.bincount(tags, text.tokens != UNKNOWN) > 0)[tags]
    return TaggedText(text.only(kept).compacted(), tagged.classes.only(kept).compacted())
