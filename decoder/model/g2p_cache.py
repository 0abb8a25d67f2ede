"""The English G2P model in the user's cache, which spares each run the seconds that training it takes.

An entry is a folder with the two LMs as `.rlm` files, and their digest. One that is missing or damaged is made again.
"""

from collections.abc import Callable
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.streams import digest_of
from relisten.common.user_cache import user_cache_folder
from relisten.decoder.model.g2p import G2P, GraphoneModels, train_graphone_models
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lm.formats.rlm import open_rlm, write_rlm

# Part of an entry's name. Raise it whenever training would give other models, or the entry has another layout.
_VERSION = 1
_MODEL_FILES = ("forward.rlm", "backward.rlm")
_DIGEST_FILE = "sha256.txt"
_NAME_DIGEST_LENGTH = 16


def cached_g2p(dictionary_file: Path, read_dictionary: Callable[[], Dictionary]) -> G2P:
    """Return the G2P model of a dictionary. Its entries are asked for only if the model must be trained."""
    entry = user_cache_folder() / "g2p" / f"{digest_of([dictionary_file])[:_NAME_DIGEST_LENGTH]}-v{_VERSION}"
    cached = _open_entry(entry)
    if cached:
        return cached
    log.info("learning from the dictionary how to say new words")
    models = train_graphone_models(read_dictionary())
    try:
        _write_entry(models, entry)
    except InputError:
        log.info("%s: cannot be written, so each run learns that again; set RELISTEN_CACHE to a folder", entry.parent)
    return _open_entry(entry) or G2P.from_models(models)


def _open_entry(entry: Path) -> G2P | None:
    files = [entry / name for name in _MODEL_FILES]
    try:
        # An .rlm file's own checksum covers only its header.
        if (entry / _DIGEST_FILE).read_bytes() == digest_of(files).encode():
            return G2P(*map(open_rlm, files))
    except (InputError, OSError):
        pass
    return None


def _write_entry(models: GraphoneModels, entry: Path) -> None:
    with atomic_folder(entry) as scratch:
        files = [scratch / name for name in _MODEL_FILES]
        for model, file in zip(models, files, strict=True):
            write_rlm(model, file)
        (scratch / _DIGEST_FILE).write_text(digest_of(files))
