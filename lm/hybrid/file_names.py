"""The names of a hybrid grammar's files. A model folder uses the same names, so it can also be opened as a grammar."""

from pathlib import Path

from relisten.common.errors import reading
from relisten.lm.file_names import NGRAM_LM_FILE

MANIFEST = "hybrid.json"
CLASS_LM = "hybrid-classes.rlm"
WORD_LM = "hybrid-words.rlm"
MEMBERS = "hybrid-members.bin"
HYBRID_FILES = (MANIFEST, CLASS_LM, WORD_LM, MEMBERS, NGRAM_LM_FILE)


def is_hybrid(path: Path) -> bool:
    """Return whether `path` is a folder that holds a hybrid grammar."""
    with reading(path):
        return (path / MANIFEST).is_file()
