"""Users' lists of words."""

import re
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import read_text
from relisten.lexicon.dictionary import base_word
from relisten.lexicon.normalise import refuse_arpa, spoken_words
from relisten.lexicon.vietnamese.syllable import parse

# A word with its count or id after it, or before it as `uniq -c` prints.
_NUMBERED = re.compile(r"(\S+?)[ ,;]+[\d.]+|\d+ +(\S+)")
_MOST_PHONES, _LONGEST_PHONE = 500, 6


def read_word_list(path: Path, language: str | None, encoding: str | None = None) -> frozenset[str]:
    """The words on every line, through the normaliser."""
    words = frozenset(word for line in listed_lines(path, encoding) for word in spoken_words(line, language))
    if not words:
        raise InputError(f"{path}: no words found; give a word on each line")
    return words


def listed_lines(path: Path, encoding: str | None = None) -> list[str]:
    """What follows a tab is ignored, as are numbers or phones if nearly every line has them."""
    refuse_arpa(str(path), text := read_text(path, encoding))
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    numbered = [_NUMBERED.fullmatch(line.replace("\t", " ")) for line in lines]
    if sum(map(bool, numbered)) > 0.9 * len(lines):
        lines = [match[1] or match[2] if match else line for match, line in zip(numbered, lines, strict=True)]
    lines = [line.partition("\t")[0] for line in lines]
    rests = [line.split()[1:] for line in lines]
    phones = {phone for rest in rests for phone in rest}
    spelled_out = sum(len(rest) > 1 for rest in rests) > 0.8 * len(lines)
    spelled_out &= not any(
        len(phone) > 1 and not phone.isascii() and parse(phone) for phone in phones
    )  # Vietnamese words
    if spelled_out and len(phones) <= _MOST_PHONES and max(map(len, phones)) <= _LONGEST_PHONE:
        lines = [base_word(line.split()[0]) for line in lines]
    return lines
