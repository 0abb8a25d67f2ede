"""The files of a hybrid grammar. A model folder uses the same names, and so can be one too."""

from pathlib import Path

from relisten.common.errors import reading
from relisten.lm.file_names import TABLE

MANIFEST = "hybrid.json"
CLASSES = "hybrid-classes.rlm"
WORDS = "hybrid-words.rlm"
MEMBERS = "hybrid-members.bin"
HYBRID_FILES = MANIFEST, CLASSES, WORDS, MEMBERS, TABLE


def is_hybrid(path: Path) -> bool:
    with reading(path):
        return (path / MANIFEST).is_file()
