"""Chooses the format of an n-gram LM file: by its name for writing, and by its content for reading."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.lm.formats import kenlm_binary, rlm, sphinx_write
from relisten.lm.formats.arpa_read import read_arpa
from relisten.lm.formats.arpa_write import write_arpa
from relisten.lm.formats.sphinx_read import read_sphinx_binary
from relisten.lm.interface import NgramLM
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.table.hashed import HashedTable

Writer = Callable[[BackoffModel, Path], None]

_WRITERS: dict[str, Writer] = {
    ".arpa": write_arpa,
    ".arpa.gz": write_arpa,
    ".rlm": rlm.write_rlm,
    ".lm.bin": sphinx_write.write_sphinx_binary,
}
_MAGICS = (sphinx_write.MAGIC, kenlm_binary.MAGIC, rlm.MAGIC)


def writer_for(path: Path, quantise: bool = False) -> Writer:
    """Return the function that writes the format that the name's ending stands for.

    Call it before the work that makes the model, so that a wrong name fails at once.
    """
    writer = next((writer for ending, writer in _WRITERS.items() if path.name.lower().endswith(ending)), None)
    if writer is None:
        raise InputError(f"{path}: the ending picks the format; use one of {', '.join(_WRITERS)}")
    if quantise and writer is not rlm.write_rlm:
        raise InputError(f"{path}: only a hashed table can be quantised; end the name in .rlm")
    return partial(rlm.write_rlm, quantise=True) if quantise else writer


def has_ngram_lm_ending(path: Path) -> bool:
    """Tell whether the name ends as that of an n-gram LM file that can be written."""
    return path.name.lower().endswith(tuple(_WRITERS))


def read_model(path: Path, encoding: str | None = None) -> BackoffModel:
    """Read all the n-grams of a model file, for work on the model itself. `encoding` is that of an ARPA file."""
    match _detect_magic(path):
        case kenlm_binary.MAGIC:
            raise InputError(f"{path}: is a KenLM binary, which can score but not list its n-grams; give the ARPA file")
        case rlm.MAGIC:
            return rlm.open_rlm(path).to_model()
        case sphinx_write.MAGIC:
            return read_sphinx_binary(path)
    return read_arpa(path, encoding)


def open_table(path: Path, encoding: str | None = None) -> NgramLM:
    """Open a model file for scoring. An ARPA or Sphinx file is read whole and laid out as a hashed table."""
    match _detect_magic(path):
        case kenlm_binary.MAGIC:
            return kenlm_binary.KenLMTable(path)
        case rlm.MAGIC:
            return rlm.open_rlm(path)
    return HashedTable.from_model(read_model(path, encoding))


def _detect_magic(path: Path) -> bytes | None:
    """Return the magic bytes of the file's binary format.

    None stands for ARPA, which goes by many endings and may come through a pipe.
    """
    with reading(path):
        if not path.is_file():
            return None
        with path.open("rb") as file:
            start = file.read(max(map(len, _MAGICS)))
    for magic in _MAGICS:
        if start.startswith(magic):
            return magic
    return rlm.MAGIC if path.suffix.lower() == ".rlm" else None
