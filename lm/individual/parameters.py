"""The models by name, and the numbers that they take."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Doubles
from relisten.lm.individual.triggers import ORDERINGS
from relisten.lm.ngram.trie import MAX_ORDER

COMBINED = "combined"
LONGEST_CACHE = 10_000
MOST_WORD_MODELS = 1000


class Form(NamedTuple):
    """What an equation does: whether it adds up frequencies or probabilities, and how it weighs each word model."""

    frequencies: bool = False
    linear: bool = False  # the word models share a fixed weight
    decayed: bool = False  # by distance
    weighted: bool = False  # by a function of size
    posterior: bool = False  # later words are cues too


# Equations 6 to 10 and 12 to 15 of Ha et al., and the five of their Table 14.
FORMS = {
    "linear": Form(linear=True),
    "exponential": Form(decayed=True),
    "weighted": Form(weighted=True),
    "weighted-exponential": Form(weighted=True, decayed=True),
    "linear-weighted-exponential": Form(linear=True, weighted=True, decayed=True),
    "linear-frequency": Form(frequencies=True, linear=True),
    "exponential-frequency": Form(frequencies=True, decayed=True),
    "weighted-frequency": Form(frequencies=True, weighted=True),
    "weighted-exponential-frequency": Form(frequencies=True, weighted=True, decayed=True),
    "posterior-linear": Form(linear=True, posterior=True),
    "posterior-exponential": Form(decayed=True, posterior=True),
    "posterior-weighted": Form(weighted=True, posterior=True),
    "posterior-linear-frequency": Form(frequencies=True, linear=True, posterior=True),
    "posterior-weighted-frequency": Form(frequencies=True, weighted=True, posterior=True),
}
# Table 12: a model's weight from its size in tokens, from the steepest rise to the steepest fall.
FUNCTIONS: dict[str, Callable[[Doubles], Doubles]] = {
    "T*lnT": lambda t: t * np.log(t),
    "T": lambda t: t,
    "T/lnT": lambda t: t / np.log(t),
    "sqrtT": np.sqrt,
    "lnT": np.log,
    "sqrt(lnT)": lambda t: np.sqrt(np.log(t)),
    "ln(1+lnT)": lambda t: np.log1p(np.log(t)),
    "1/ln(1+lnT)": lambda t: 1 / np.log1p(np.log(t)),
    "1/sqrt(lnT)": lambda t: 1 / np.sqrt(np.log(t)),
    "1/lnT": lambda t: 1 / np.log(t),
    "1/sqrtT": lambda t: 1 / np.sqrt(t),
    "lnT/T": lambda t: np.log(t) / t,
    "1/T": lambda t: 1 / t,
    "1/(T*lnT)": lambda t: 1 / (t * np.log(t)),
}
# Where a model differs from the defaults of `Parameters`. The first was chosen on dev text and speech together.
_DEFAULTS: dict[str, dict[str, Any]] = {
    COMBINED: {"cache": 200, "word_models": 60, "weight": 0.4, "decay": 3.0},
    **{name: {"function": "lnT/T", "weight": 0.003} if form.frequencies else {} for name, form in FORMS.items()},
}


@dataclass(frozen=True)
class Parameters:
    """A model uses those that its form calls for. docs/individual.md explains them."""

    model: str
    order: int = 5
    cache: int = 1000
    word_models: int = 100
    weight: float = 0.5
    decay: float = 50.0
    function: str = "lnT"
    ordering: str = "nearest"
    posteriors: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("model", (COMBINED, *FORMS)), ("function", FUNCTIONS), ("ordering", ORDERINGS)):
            if not (isinstance(value := getattr(self, name), str) and value in choices):
                raise InputError(f"there is no {name} {value!r}; choose from: {', '.join(choices)}")
        for name, most in (("order", MAX_ORDER), ("cache", LONGEST_CACHE), ("word_models", MOST_WORD_MODELS)):
            if not (type(value := getattr(self, name)) is int and 1 <= value <= most):
                raise InputError(f"{name} {value!r} is out of range; give a whole number from 1 to {most:,}")
        for name, least, most in (("weight", 1e-9, 1), ("decay", 0.1, LONGEST_CACHE)):
            if not (type(value := getattr(self, name)) in (int, float) and least <= value <= most):
                raise InputError(f"{name} {value!r} is out of range; give a number from {least:g} to {most:,}")
        if type(self.posteriors) is not bool:
            raise InputError(f"posteriors is {self.posteriors!r}; make it true or false")

    @property
    def is_posterior(self) -> bool:
        """Whether it scores text with an eye on later words."""
        return self.model in FORMS and FORMS[self.model].posterior

    def in_use(self) -> dict[str, object]:
        """Those that bear on the score of a text."""
        form = FORMS.get(self.model, Form(linear=True, decayed=True))
        uses = {"weight": form.linear, "decay": form.decayed, "function": form.weighted, "ordering": form.posterior}
        names = ["model", "order", "cache", "word_models", *(name for name, used in uses.items() if used)]
        return {name: getattr(self, name) for name in names}


def with_defaults(model: str, **given: Any) -> Parameters:
    return replace(Parameters(model), **(_DEFAULTS[model] | given))
