"""Give it text from your field, and the speech recogniser makes fewer mistakes there.

The names in `__all__` are the public API. The subpackages are internal, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Alternative",
    "BuildSummary",
    "Comparison",
    "Demo",
    "Errors",
    "InputError",
    "Perplexity",
    "Recogniser",
    "Score",
    "Transcript",
    "Word",
    "build",
    "convert_lm",
    "demo",
    "english_recipe",
    "perplexity",
    "train_lm",
    "wer",
]

if TYPE_CHECKING:
    from relisten.common.errors import InputError
    from relisten.decoder.building import BuildSummary, build
    from relisten.decoder.recogniser import Recogniser
    from relisten.decoder.transcript import Alternative, Transcript, Word
    from relisten.demonstration import Demo, demo
    from relisten.language_models import convert_lm, perplexity, train_lm
    from relisten.lm.perplexity import Perplexity
    from relisten.recipes.alignment import Errors
    from relisten.recipes.english import english_recipe
    from relisten.recipes.scoring import Comparison, Score, wer
else:
    # Imported on first use: numba alone would make `relisten --help` take a second.
    _HOMES = {
        "common.errors": ("InputError",),
        "decoder.building": ("BuildSummary", "build"),
        "decoder.recogniser": ("Recogniser",),
        "decoder.transcript": ("Alternative", "Transcript", "Word"),
        "demonstration": ("Demo", "demo"),
        "language_models": ("convert_lm", "perplexity", "train_lm"),
        "lm.perplexity": ("Perplexity",),
        "recipes.alignment": ("Errors",),
        "recipes.english": ("english_recipe",),
        "recipes.scoring": ("Comparison", "Score", "wer"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
