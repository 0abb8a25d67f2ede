"""Table files by their ending: `.arpa`, `.arpa.gz`, `.rlm` and `.lm.bin`."""

from collections.abc import Callable
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.lm import rlm, sphinx_binary
from relisten.lm.arpa_read import read_arpa
from relisten.lm.arpa_write import write_arpa
from relisten.lm.hashed import HashedTable
from relisten.lm.ngrams import BackoffModel

_WRITERS = {
    ".arpa": write_arpa,
    ".arpa.gz": write_arpa,
    ".rlm": rlm.write_rlm,
    ".lm.bin": sphinx_binary.write_sphinx_binary,
}


def writer_for(path: Path) -> Callable[[BackoffModel, Path], None]:
    """Ask before the work that makes the model, so that a wrong name fails at once."""
    for ending, writer in _WRITERS.items():
        if path.name.lower().endswith(ending):
            return writer
    raise InputError(f"{path}: the ending picks the format; use one of {', '.join(_WRITERS)}")


def read_model(path: Path, encoding: str | None = None) -> BackoffModel:
    return rlm.open_rlm(path).to_model() if _is_hashed(path) else read_arpa(path, encoding)


def open_table(path: Path, encoding: str | None = None) -> HashedTable:
    return rlm.open_rlm(path) if _is_hashed(path) else HashedTable.from_model(read_arpa(path, encoding))


def _is_hashed(path: Path) -> bool:
    """Anything that is not ours or refused here is taken for ARPA, which goes by many endings."""
    with reading(path), path.open("rb") as file:
        start = file.read(len(sphinx_binary.MAGIC))
    if start == sphinx_binary.MAGIC:
        raise InputError(f"{path}: Sphinx binary models can be written but not read; give the .arpa or .rlm table")
    return start.startswith(rlm.MAGIC) or path.suffix.lower() == ".rlm"
