"""The files of an individual-word model. A model folder uses the same names, and so can be one too."""

from pathlib import Path

from relisten.common.errors import reading

FILES = PARAMETERS, INDEX, TABLE = "individual.json", "word-index.rwi", "second-pass.rlm"


def is_individual(path: Path) -> bool:
    with reading(path):
        return (path / PARAMETERS).is_file()
