"""The names of the individual-word models, and their parameters with defaults and limits."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Doubles
from relisten.lm.individual.triggers import ORDERINGS
from relisten.lm.ngram.trie import MAX_ORDER

COMBINED = "combined"
MAX_CACHE_WORDS = 10_000
MAX_WORD_MODELS = 1000
_MIN_WEIGHT = 1e-9
_MIN_DECAY = 0.1


class Form(NamedTuple):
    """The traits that tell the paper's models apart."""

    frequencies: bool = False  # it adds up counts (section 4), and not probabilities (section 3)
    linear: bool = False  # the word models share a fixed interpolation weight
    decayed: bool = False  # a word model's weight decays exponentially with its trigger's distance
    weighted: bool = False  # a word model's weight is a function of its size
    posterior: bool = False  # later words of the sentence are triggers too (section 5.2)


# In order: equations 6 to 10, equations 12 to 15, and the five a posteriori models of Table 14.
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
# The weight functions of Table 12, of a model's size T in tokens. They run from the steepest rise to the steepest fall.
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
# Where a model differs from the defaults of `Parameters`. The combined model's were chosen on dev text and speech.
_DEFAULTS: dict[str, dict[str, Any]] = {
    COMBINED: {"cache": 200, "word_models": 60, "weight": 0.4, "decay": 3.0},
    **{name: {"function": "lnT/T", "weight": 0.003} if form.frequencies else {} for name, form in FORMS.items()},
}


@dataclass(frozen=True)
class Parameters:
    """The settings of an individual-word model, which are checked when they are made.

    A model uses only those that its form calls for. The field names are the keys in `individual.json`.

    Attributes:
        model: `COMBINED`, or a key of `FORMS`.
        order: The n-gram order.
        cache: Triggers are fewer than this many words from the target.
        word_models: The most triggers for one target: the paper's m, or WM.
        weight: The global model's interpolation weight λ. In the combined model, the scale of the triggers' exponents.
        decay: The distance d, in words, over which a trigger's weight decays.
        function: The key in `FUNCTIONS` of a word model's weight β.
        ordering: Which a posteriori triggers come first: one of `ORDERINGS`.
        posteriors: Whether, in speech, each trigger is weighted by the recogniser's confidence in it.
    """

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
        _check_choice("model", self.model, (COMBINED, *FORMS))
        _check_choice("function", self.function, FUNCTIONS)
        _check_choice("ordering", self.ordering, ORDERINGS)
        _check_whole_number("order", self.order, MAX_ORDER)
        _check_whole_number("cache", self.cache, MAX_CACHE_WORDS)
        _check_whole_number("word_models", self.word_models, MAX_WORD_MODELS)
        _check_number("weight", self.weight, _MIN_WEIGHT, 1)
        _check_number("decay", self.decay, _MIN_DECAY, MAX_CACHE_WORDS)
        if type(self.posteriors) is not bool:
            raise InputError(f"posteriors is {self.posteriors!r}; make it true or false")

    @property
    def is_posterior(self) -> bool:
        """Whether the model is a posteriori: it looks at later words even when it scores text."""
        return self.model in FORMS and FORMS[self.model].posterior

    def in_use(self) -> dict[str, object]:
        """Return the parameters that affect this model's score of a text, by name."""
        form = Form(linear=True, decayed=True) if self.model == COMBINED else FORMS[self.model]
        uses = {"weight": form.linear, "decay": form.decayed, "function": form.weighted, "ordering": form.posterior}
        names = ["model", "order", "cache", "word_models", *(name for name, used in uses.items() if used)]
        return {name: getattr(self, name) for name in names}


def with_defaults(model: str, **given: Any) -> Parameters:
    """Return the `given` parameters, with the model's own defaults for the rest."""
    return replace(Parameters(model), **(_DEFAULTS[model] | given))


def _check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"there is no {name} {value!r}; choose from: {', '.join(choices)}")


def _check_whole_number(name: str, value: int, maximum: int) -> None:
    if not (type(value) is int and 1 <= value <= maximum):
        raise InputError(f"{name} {value!r} is out of range; give a whole number from 1 to {maximum:,}")


def _check_number(name: str, value: float, minimum: float, maximum: int) -> None:
    if not (type(value) in (int, float) and minimum <= value <= maximum):
        raise InputError(f"{name} {value!r} is out of range; give a number from {minimum:g} to {maximum:,}")
