"""The general language model that stands in for Whisper's own: PocketSphinx's bundled English trigram."""

from functools import cache
from pathlib import Path

from relisten.acoustic.neural.cache import cache_folder
from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.lm.formats.rlm import open_rlm, write_rlm
from relisten.lm.formats.sphinx_read import read_sphinx_binary
from relisten.lm.formats.tables import open_table
from relisten.lm.interface import LanguageModel, PartialHistoryModel
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.context_ratio import ContextRatioModel
from relisten.lm.transforms.ratio import RatioModel


def ratio_to_general(model: LanguageModel, language: str, ngrams: HashedTable | None = None) -> LanguageModel:
    """Whisper has a language model of its own, so pass 2 adds only how the field's differs from a general one.

    In a language with no general model, the unigrams of the field's `ngrams` stand in, or those of `model` itself.
    """
    general = general_model(language)
    if general:
        return RatioModel(model, general)
    own = ngrams or model
    if not isinstance(own, PartialHistoryModel):
        raise InputError(
            f"in {language}, Whisper needs the model's unigrams, which a KenLM binary hides; give the ARPA file"
        )
    return ContextRatioModel(model, own)


@cache
def general_model(language: str) -> HashedTable | None:
    """The general model of a language, if there is one."""
    path = general_model_file(language)
    table = open_table(path) if path else None
    return table if isinstance(table, HashedTable) else None


@cache
def general_model_file(language: str) -> Path | None:
    """Its file. The bundled one takes seconds to read, so it is converted once into a hashed table in the cache."""
    if language != "en":
        return None
    path = cache_folder() / f"general-en-{stock.LANGUAGE_MODEL.stat().st_size}.rlm"
    if _opens(path):
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_rlm(read_sphinx_binary(stock.LANGUAGE_MODEL), path)
    except (InputError, OSError):
        log.warning("%s: cannot be written, so every run is slow to start; set RELISTEN_CACHE to a folder", path.parent)
        return stock.LANGUAGE_MODEL
    return path


def _opens(path: Path) -> bool:
    try:
        open_rlm(path)
    except InputError:
        return False
    return True
