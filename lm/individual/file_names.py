"""The names of an individual-word model's files. A model folder uses the same names, so it can be opened as one."""

from pathlib import Path

from relisten.common.errors import reading
from relisten.lm.file_names import NGRAM_LM_FILE

PARAMETERS = "individual.json"
INDEX = "word-index.rwi"
INDIVIDUAL_FILES = (PARAMETERS, INDEX, NGRAM_LM_FILE)


def is_individual(path: Path) -> bool:
    """Return whether `path` is a folder that holds an individual-word model."""
    with reading(path):
        return (path / PARAMETERS).is_file()
