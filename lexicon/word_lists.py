"""Users' lists of words."""

import re
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import read_text
from relisten.lexicon.dictionary import base_word
from relisten.lexicon.normalise import spoken_words

_NUMBER_COLUMN = re.compile(r"(\S+?)[ ,;]+\d+")
# As in a Sphinx dictionary or a Kaldi lexicon.
_PHONE_COLUMNS = re.compile(r"(\S+)(?: +[A-Z]{1,3}\d?)+")


def read_word_list(path: Path, language: str | None, encoding: str | None = None) -> frozenset[str]:
    """The words on every line, through the normaliser. What follows a tab is ignored, as is a column of numbers or
    phones that nearly every line has.
    """
    lines = [line.strip().partition("\t")[0] for line in read_text(path, encoding).split("\n") if line.strip()]
    for columns in (_NUMBER_COLUMN, _PHONE_COLUMNS):
        matches = [columns.fullmatch(line) for line in lines]
        if sum(map(bool, matches)) > 0.9 * len(lines):
            lines = [base_word(match[1]) if match else line for match, line in zip(matches, lines, strict=True)]
    words = frozenset(word for line in lines for word in spoken_words(line, language))
    if not words:
        raise InputError(f"{path}: no words found; give a word on each line")
    return words
