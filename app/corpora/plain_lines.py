"""Telling lines of plain text from lines of `id text`, which differ only in their first word."""

import re
from collections.abc import Sequence

from relisten.acoustic.sphinx import stock
from relisten.lexicon.pronunciation.dictionary import read_dictionary

_ID_SIGN = re.compile(r"[\d_/\\]")
_OUTER_PUNCTUATION = re.compile(r"^\W+|\W+$")
# Other single letters are likelier to be ids.
_ONE_LETTER_WORDS = ("A", "I", "i")


def surely_have_ids(lines: Sequence[str]) -> bool:
    """Whether most lines start with something that is no word, as `utt-1` and `a_b` are."""
    return 2 * sum(bool(_ID_SIGN.search(line.split()[0])) for line in lines) > len(lines)


def seem_plain(lines: Sequence[str]) -> bool:
    """Whether these lines, none of them blank, seem to have no ids: their first words recur, or are ordinary words."""
    if surely_have_ids(lines):
        return False
    first_words = [line.split()[0] for line in lines]
    if len(set(first_words)) < len(first_words):
        return True
    dictionary = read_dictionary(stock.DICTIONARY)

    def is_ordinary(word: str) -> bool:
        if not word.isascii() or _OUTER_PUNCTUATION.search(word):
            return True
        return word in _ONE_LETTER_WORDS if len(word) == 1 else word.lower() in dictionary or word.istitle()

    return 2 * sum(map(is_ordinary, first_words)) >= len(lines)
