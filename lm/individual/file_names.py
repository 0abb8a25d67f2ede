"""The files of an individual-word model. A model folder uses the same names, and so can be one too."""

from pathlib import Path

from relisten.common.errors import reading
from relisten.lm.file_names import TABLE

PARAMETERS = "individual.json"
INDEX = "word-index.rwi"
FILES = PARAMETERS, INDEX, TABLE


def is_individual(path: Path) -> bool:
    with reading(path):
        return (path / PARAMETERS).is_file()
