"""Pronunciations by rule, for the languages whose spelling allows it."""

import re
from collections.abc import Callable

from relisten.common.errors import InputError
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.portuguese import units as portuguese
from relisten.lexicon.portuguese.pronunciation import spoken_syllables
from relisten.lexicon.vietnamese import units as vietnamese
from relisten.lexicon.vietnamese.readings import readings
from relisten.lexicon.vietnamese.syllable import parse

# The first of each language is its default.
UNITS = {"en": ("arpabet",), "vi": tuple(vietnamese.UNITS), "pt": tuple(portuguese.UNITS)}


def units_of(language: str, wanted: str | None) -> str:
    if language not in UNITS:
        raise InputError(f"there is no lexicon for language {language!r}; choose from: {', '.join(UNITS)}")
    if wanted not in (None, *UNITS[language]):
        raise InputError(f"{language} has no units {wanted!r}; choose from: {', '.join(UNITS[language])}")
    return wanted or UNITS[language][0]


def is_regular(word: str, language: str) -> bool:
    """Whether the rules are made for it, rather than a guess at a loan or an acronym."""
    return language != "vi" or all(map(parse, re.split("[_-]", word)))


def by_rule(language: str, units: str) -> Callable[[str], list[str]]:
    """A function from a word or phrase as it is written to its pronunciations, of which it may have none."""

    def in_vietnamese(word: str) -> list[str]:
        ways = readings(" ".join(spoken_words(word, "vi")))
        return list(dict.fromkeys(" ".join(map(vietnamese.UNITS[units], way)) for way in ways))

    def in_portuguese(word: str) -> list[str]:
        syllables = spoken_syllables(" ".join(spoken_words(word, "pt")))
        return [portuguese.UNITS[units](syllables)] if syllables else []

    return in_vietnamese if language == "vi" else in_portuguese
