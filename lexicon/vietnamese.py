"""Vietnamese text as the lower-case syllables that a reader would say. Dates, units and acronyms are not expanded."""

import re

from num2words import num2words

_NUMBER = re.compile(r"\d{1,3}(?:\.\d{3}){1,3}(?!\d)|\d+")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_SENTENCE_END = re.compile(r"[.!?;:…]+(?![^\W_])")
_SYLLABLE = re.compile(r"[^\W\d_]+")
# num2words has "lẻ" there, which is said only before a single digit.
_NO_HUNDREDS = re.compile(r"lẻ(?= mười| \w+ mươi)")
_LONGEST_NUMBER = 12


def sentences(passage: str) -> list[list[str]]:
    text = _DECIMAL_COMMA.sub(" phẩy ", passage.lower().replace("ð", "đ").replace("%", " phần trăm "))
    spoken = (_SYLLABLE.findall(sentence) for sentence in _SENTENCE_END.split(_NUMBER.sub(_spelled, text)))
    return [syllables for syllables in spoken if syllables]


def _spelled(number: re.Match[str]) -> str:
    """A very long number, or one that starts with a zero, is read a digit at a time."""
    digits = number[0].replace(".", "")
    parts = digits if len(digits) > _LONGEST_NUMBER or digits.startswith("0") else [digits]
    words = " ".join(num2words(int(part), lang="vi") for part in parts)
    return f" {_NO_HUNDREDS.sub('không trăm', words)} "
