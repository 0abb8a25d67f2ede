"""A written Portuguese word's syllables, and which of them is stressed."""

import re
from itertools import pairwise

VOWELS = "aeiouyáéíóúâêôàãõü"
_V = f"[{VOWELS}]"
# After a vowel, an i or u is a semivowel unless it is stressed: rainha, cair, juiz, ainda, saiu.
_SEMIVOWEL = rf"(?:[iy]|u(?<!uu))(?!nh|[lmnrz](?!{_V}|[rh])|u(?!{_V}))"
_NUCLEUS = re.compile(
    rf"ã[eoi]|õe|[ií]u(?!nh|[lmnr](?!{_V}))|[aeouáéóâêô]{_SEMIVOWEL}|au(?=rr)|(?!(?<=[qg])[uü]{_V}){_V}"
)
_ONSET = re.compile(r"(?:[bcfgptv]r|dr|[bcfgpt]l|[clnpt]h|[qg][uü]|.)?$")
_ACCENTED = re.compile("[áéíóúâêô]")
_STRESSED_BEFORE = re.compile(r"(?:[aeo]s?|[ae]m|ens)$")


def written_syllables(word: str) -> list[str]:
    """As they are hyphenated: car-ro, pas-so, qui-e-to. A word with no vowel is one."""
    nuclei = list(_NUCLEUS.finditer(word))
    onsets = (_ONSET.search(word, before.end(), after.start()) for before, after in pairwise(nuclei))
    starts = [0, *(onset.start() for onset in onsets if onset), len(word)]
    return [word[start:end] for start, end in pairwise(starts)]


def stressed(syllables: list[str]) -> int:
    """An accent marks it, or failing that a tilde in the last syllable; else the word's ending decides."""
    marked = [index for index, syllable in enumerate(syllables) if _ACCENTED.search(syllable)]
    if marked:
        return marked[-1]
    ending = syllables[-1]
    before = _STRESSED_BEFORE.search(ending) and not re.search("[ãõ]", ending)
    return max(len(syllables) - (2 if before else 1), 0)
