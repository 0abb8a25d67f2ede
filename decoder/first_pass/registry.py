"""The engines that relisten has. A new one is added to `_ENGINES`; nothing else in the pipeline names an engine."""

from collections.abc import Callable

from relisten.common.errors import InputError
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.first_pass.sphinx.spec import SphinxSpec
from relisten.decoder.options import RecognitionOptions

DEFAULT_ENGINE = "sphinx"
_ENGINES: dict[str, Callable[[RecognitionOptions], EngineSpec]] = {"sphinx": SphinxSpec}


def find_engine(options: RecognitionOptions, name: str = DEFAULT_ENGINE) -> EngineSpec:
    """Return the spec of the engine called `name` under these options. Nothing is loaded yet."""
    if name not in _ENGINES:
        raise InputError(f"there is no engine {name!r}; choose from: {', '.join(_ENGINES)}")
    return _ENGINES[name](options)
