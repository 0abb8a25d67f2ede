"""The names of an individual-word model's files. A model folder uses the same names, so it can be opened as one."""

from pathlib import Path

from relisten.common.errors import reading
from relisten.lm.file_names import TABLE

PARAMETERS = "individual.json"
INDEX = "word-index.rwi"
FILES = (PARAMETERS, INDEX, TABLE)


def is_individual(path: Path) -> bool:
    """Return whether `path` is a folder that holds an individual-word model."""
    with reading(path):
        return (path / PARAMETERS).is_file()
