"""The engines that relisten has, and how a user's name selects one. Nothing else in the pipeline names an engine."""

from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path

from relisten.acoustic.neural.model_types import model_type
from relisten.acoustic.neural.sources import ModelSource, resolve_source
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.first_pass.ctc.spec import CtcSpec
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.first_pass.sphinx.spec import SphinxSpec
from relisten.decoder.first_pass.whisper.spec import WhisperSpec
from relisten.decoder.model.folder import DEFAULT_ENGINE
from relisten.decoder.options import RecognitionOptions

# The engines that need no network's files. Any other name stands for a network.
_ENGINES: dict[str, Callable[[RecognitionOptions], EngineSpec]] = {DEFAULT_ENGINE: SphinxSpec}
# The engine for each `model_type` in a network's configuration.
_NETWORK_ENGINES: dict[str, Callable[[RecognitionOptions, ModelSource], EngineSpec]] = {
    "whisper": WhisperSpec,
    "wav2vec2": CtcSpec,
}


def find_engine(options: RecognitionOptions) -> EngineSpec:
    """Return the spec of the engine that the options name, or else their model folder's. Nothing is loaded yet."""
    if options.engine is not None or not options.model:
        return _named_engine(DEFAULT_ENGINE if options.engine is None else options.engine, options)
    try:
        stable_engine_name(options.model.engine)
    except InputError:
        raise InputError(
            f"{options.model.folder}: was built for the engine {options.model.engine}, which is not found here; "
            "name one with --engine"
        ) from None
    return _named_engine(options.model.engine, options)


def stable_engine_name(name: PathLike) -> str:
    """Check an engine's name, and return it in a form that means the same in any working folder."""
    if isinstance(name, str) and name in _ENGINES:
        return name
    return str(_network_source(name).folder or name)


def is_ctc_engine(name: PathLike) -> bool:
    """Whether a name stands for a CTC network. A Hugging Face id that is not in the cache is looked up."""
    return isinstance(_named_engine(name, RecognitionOptions()), CtcSpec)


def _named_engine(name: PathLike, options: RecognitionOptions) -> EngineSpec:
    if isinstance(name, str) and name in _ENGINES:
        return _ENGINES[name](options)
    source = _network_source(name)
    return _NETWORK_ENGINES[model_type(source, _NETWORK_ENGINES)](options, source)


def _network_source(name: PathLike) -> ModelSource:
    if not isinstance(name, str):
        return resolve_source(Path(name))
    try:
        return resolve_source(name)
    except InputError:
        close_names = get_close_matches(name.lower(), _ENGINES, n=1)
        if close_names:
            raise InputError(f"there is no engine {name!r}; give --engine {close_names[0]}") from None
        raise
