"""The markup of sclite's references: alternatives, as in `{ want to / wanna }`, and optional words, as in `(uh)`."""

import re
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from relisten.common.errors import InputError

_MARKUP_SIGN = re.compile(r"\{[^{}]*/|(?<!\S)\([^\s()]+\)(?!\S)")
# A slash divides alternatives only within braces.
_TOKEN = re.compile(r"[{}/]|[^\s{}/]+|\s+")
_OPTIONAL_WORD = re.compile(r"(?<!\S)\(([^\s()]+)\)(?!\S)")
_NO_WORD = "@"
_MOST_ALTERNATIVES = 1000
# Sphinx writes the ends of a sentence, silences, and the number of a word's pronunciation, as in "the(2)".
_SPHINX_MARKS = re.compile(r"(?<!\S)(?:</?s>|<sil>)(?!\S)|(?<=[^\W\d])\(\d\d?\)(?!\S)")


class Stretch(NamedTuple):
    """A part of a reference: the texts of which any one is right, and whether it may be left out at no cost."""

    alternatives: tuple[str, ...]
    is_optional: bool = False


def has_markup(text: str) -> bool:
    """Whether a text has alternatives or optional words."""
    return bool(_MARKUP_SIGN.search(text))


def without_sphinx_marks(text: str) -> str:
    """Remove what Sphinx writes among the words."""
    return " ".join(_SPHINX_MARKS.sub("", text).split())


def first_reading(text: str, place: str) -> str:
    """Return the text with the first of each set of alternatives, and with all its optional words."""
    return " ".join(" ".join(stretch.alternatives[0] for stretch in parse_markup(text, place)).split())


def parse_markup(text: str, place: str) -> list[Stretch]:
    """Split a reference into stretches. `place` starts the message if its braces do not match."""
    stretches: list[Stretch] = []
    plain = ""
    # For each open brace: its finished alternatives, and the parts of the one in hand, each with its own readings.
    groups: list[tuple[list[str], list[list[str]]]] = []
    for token in _TOKEN.findall(text):
        if token == "{":
            stretches += _split_off_optional_words(plain)
            plain = ""
            groups.append(([], []))
        elif not groups and token != "}":
            plain += token
        elif not groups:
            raise InputError(f"{place}: a `}}` has no `{{`; write alternatives as in `{{ want to / wanna }}`")
        elif token not in ("/", "}"):
            groups[-1][1].append(_readings_of_word(token))
        else:
            finished, parts = groups[-1]
            finished += _expand(parts, place)
            parts.clear()
            if token == "/":
                continue
            groups.pop()
            if groups:
                groups[-1][1].append(finished)
            else:
                stretches.append(Stretch(tuple(finished)))
    if groups:
        raise InputError(f"{place}: a `{{` has no `}}`; write alternatives as in `{{ want to / wanna }}`")
    return [*stretches, *_split_off_optional_words(plain)]


def _readings_of_word(word: str) -> list[str]:
    if word == _NO_WORD:
        return [""]
    optional = _OPTIONAL_WORD.fullmatch(word)
    return [optional[1], ""] if optional else [word]


def _expand(parts: list[list[str]], place: str) -> list[str]:
    if prod(map(len, parts)) > _MOST_ALTERNATIVES:
        raise InputError(f"{place}: nested braces give over {_MOST_ALTERNATIVES:,} alternatives; nest fewer")
    return [" ".join(" ".join(words).split()) for words in product(*parts)]


def _split_off_optional_words(text: str) -> Iterator[Stretch]:
    # The captured words are at the odd indexes.
    for index, part in enumerate(_OPTIONAL_WORD.split(text)):
        if part.strip():
            yield Stretch((part.strip(),), is_optional=index % 2 == 1)
