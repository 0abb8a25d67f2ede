"""Rule-based G2P for the languages whose spelling allows it, Vietnamese and Portuguese, and each language's units."""

import re
from collections.abc import Callable

from relisten.common.errors import InputError
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.portuguese import units as portuguese
from relisten.lexicon.portuguese.pronunciation import spoken_syllables
from relisten.lexicon.vietnamese import units as vietnamese
from relisten.lexicon.vietnamese.readings import readings
from relisten.lexicon.vietnamese.syllable import parse_syllable

# The names of each language's sets of units, most of which are phone sets. The first is its default.
UNITS = {"en": ("arpabet",), "vi": tuple(vietnamese.UNITS), "pt": tuple(portuguese.UNITS)}


def choose_units(language: str, wanted: str | None) -> str:
    """Return the `wanted` units if the language has them, or its default for None."""
    if language not in UNITS:
        raise InputError(f"there is no lexicon for language {language!r}; choose from: {', '.join(UNITS)}")
    if wanted not in (None, *UNITS[language]):
        raise InputError(f"{language} has no units {wanted!r}; choose from: {', '.join(UNITS[language])}")
    return wanted or UNITS[language][0]


def is_regular(word: str, language: str) -> bool:
    """Whether the rules are made for this word. A Vietnamese loan or acronym gets only a guess from them."""
    return language != "vi" or all(map(parse_syllable, re.split("[_-]", word)))


def rule_based_g2p(language: str, units: str) -> Callable[[str], list[str]]:
    """Return a function from a word or phrase as it is written to its pronunciations, of which it may have none."""

    def in_vietnamese(word: str) -> list[str]:
        to_phones = vietnamese.UNITS[units]
        spoken_form = " ".join(spoken_words(word, "vi"))
        pronunciations = (" ".join(map(to_phones, reading)) for reading in readings(spoken_form))
        return list(dict.fromkeys(pronunciations))

    def in_portuguese(word: str) -> list[str]:
        syllables = spoken_syllables(" ".join(spoken_words(word, "pt")))
        return [portuguese.UNITS[units](syllables)] if syllables else []

    return in_vietnamese if language == "vi" else in_portuguese
