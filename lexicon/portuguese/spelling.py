"""Splitting a written Portuguese word into syllables, and finding the stressed one."""

import re
from itertools import pairwise

VOWELS = "aeiouyáéíóúâêôàãõü"
_VOWEL = f"[{VOWELS}]"
# The place before a vowel letter, other than the u of "qu" or "gu" before another vowel.
BEFORE_TRUE_VOWEL = f"(?!(?<=[qg])[uü]{_VOWEL})(?={_VOWEL})"
# After a vowel, an i or u is a semivowel unless it is stressed: rainha, cair, juiz, ainda, saiu.
_SEMIVOWEL = rf"(?:[iy]|u(?<!uu))(?!nh|[lmnrz](?!{_VOWEL}|[rh])|u(?!{_VOWEL}))"
_NUCLEUS = re.compile(
    rf"""
    ã[eoi] | õe                            # a nasal diphthong
    | [ií]u (?! nh | [lmnr](?!{_VOWEL}) )  # as in viu, but not in triunfo
    | [aeouáéóâêô] {_SEMIVOWEL}            # any other falling diphthong
    | au (?=rr)
    | {BEFORE_TRUE_VOWEL} .                # a single vowel
    """,
    re.VERBOSE,
)
# Of the consonants between two nuclei, those that start the second syllable.
_ONSET = re.compile(
    r"""
    (?:
        [bcfgptv]r | dr | [bcfgpt]l  # a consonant with r or l
        | [clnpt]h | [qg][uü]        # a digraph
        | .
    )?$
    """,
    re.VERBOSE,
)
_STRESS_ACCENT = re.compile("[áéíóúâêô]")
_TILDE = re.compile("[ãõ]")
_UNSTRESSED_ENDING = re.compile(r"(?:[aeo]s?|[ae]m|ens)$")


def written_syllables(word: str) -> list[str]:
    """Split a word as it is hyphenated: car-ro, pas-so, qui-e-to. A word with no vowel is one syllable."""
    nuclei = list(_NUCLEUS.finditer(word))
    onsets = (_ONSET.search(word, before.end(), after.start()) for before, after in pairwise(nuclei))
    boundaries = [0, *(onset.start() for onset in onsets if onset), len(word)]
    return [word[start:end] for start, end in pairwise(boundaries)]


def stressed_index(syllables: list[str]) -> int:
    """Return the index of the stressed syllable.

    An accent marks it, or failing that a tilde in the last syllable. Otherwise the word's ending decides between the
    last two.
    """
    accented = [index for index, syllable in enumerate(syllables) if _STRESS_ACCENT.search(syllable)]
    if accented:
        return accented[-1]
    last = len(syllables) - 1
    if last > 0 and _UNSTRESSED_ENDING.search(syllables[last]) and not _TILDE.search(syllables[last]):
        return last - 1
    return last
