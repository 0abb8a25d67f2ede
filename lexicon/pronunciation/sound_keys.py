"""Sound keys: a rough pronunciation of any spelling, for telling which words sound alike.

A recogniser's misspelling of a new name is in no dictionary, and neither is the name. So both go through the same few
spelling rules, which need no training. A key has lower-case letters, with C, S and T for "ch", "sh" and "th".

The keys of other languages, from `language_keys`, have further sounds: N for "ng" or a nasal vowel's ending, the vowels
A, E, O, U and Y, the unreleased stops P, D and K, an L that is confused with n, digits for tones, and codes from 128 to
255 for the letters of other scripts.
"""

import re
import unicodedata
from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

# In order. Each line of the text is one word, so ^ and $ are a word's ends.
_SPELLING_RULES = [
    (re.compile(pattern, re.MULTILINE), sounds)
    for pattern, sounds in (
        (r"^[kgp](?=n)|^p(?=[st])|^w(?=r)|(?<=m)b$|(?<=[iu])gh|(?<=[wrgk])h", ""),
        (r"(?<=s)ch|ch(?=[rl])|ck", "k"),
        (r"t?ch", "C"),
        (r"sh|(?<=[a-z])(?:t|ss?|c)i(?=[ao])", "S"),
        (r"ph", "f"),
        (r"th", "T"),
        (r"qu", "kw"),
        (r"^x", "z"),
        (r"x", "ks"),
        (r"c(?=[eiy])", "s"),
        (r"[cq]", "k"),
        (r"dg", "j"),
        (r"(?<=[aeiouy][^aeiouy\n])e(?=s?$)|(?<=[^aeiouy\n]{2})(?<=...)e$|(?<=[aeiou])h(?![aeiouy])", ""),
        (r"e[ea]|ie|ey$", "i"),
        (r"oo|ou|ew|ue", "u"),
        (r"o[wa]|a[uw]", "o"),
        (r"[ae][iy]", "e"),
        (r"y(?![aeiou])", "i"),
        (r"(.)\1+", r"\1"),
    )
]
_NOT_LETTERS = re.compile(r"[^a-z\n]")
_ACRONYM = re.compile(r"(?<![A-Z])[A-Z]{2,5}(?![A-Z])")
_LETTER_NAMES = dict(
    zip(
        ascii_uppercase,
        "ay bee see dee ee ef jee aych ai jay kay el em en oh pee kyu ar es tee yu vee dabelyu eks wai zee".split(),
        strict=True,
    )
)
_SOUNDS_OF_PHONE = {
    "AA": "a", "AE": "a", "AH": "a", "AO": "o", "AW": "o", "AY": "i", "CH": "C", "DH": "T", "EH": "e", "ER": "er",
    "EY": "e", "HH": "h", "IH": "i", "IY": "i", "JH": "j", "OW": "o", "OY": "oi", "SH": "S", "TH": "T", "UH": "u",
    "UW": "u", "ZH": "S",
}  # fmt: skip

_VOWELS = "aeiouAEOUY"
_WEAK_CONSONANTS = "hwyr"
_TONES = "012345"
_CONFUSABLE_SOUNDS = "pb td kg fv sz SCj sS mnN Tf Ttd Ts bv lr wu yi gj Ln PDK".split()
_VOWEL_SUBSTITUTION_COST = 0.35
_CONFUSABLE_SUBSTITUTION_COST = 0.5
_WEAK_GAP_COST = 0.6
_TONE_SUBSTITUTION_COST = 0.3
_CODES = 256


def sound_keys(words: Sequence[str]) -> list[str]:
    """The key of each word. All but Latin letters are ignored, so write digits out first."""
    if not words:
        return []
    text = _NOT_LETTERS.sub("", unicodedata.normalize("NFKD", "\n".join(words).lower()))
    for spelling, sounds in _SPELLING_RULES:
        text = spelling.sub(sounds, text)
    return text.split("\n")


def spell_out_acronyms(written: str) -> str:
    """The text with English letter names for each short run of capitals: "EC2" becomes "ee see 2"."""
    return _ACRONYM.sub(lambda run: "".join(f" {_LETTER_NAMES[letter]} " for letter in run[0]), written)


def sound_key_of_phones(phones: str) -> str:
    """The key of a pronunciation in ARPAbet."""
    return "".join(_SOUNDS_OF_PHONE.get(phone, phone.lower()) for phone in phones.split())


def edit_costs() -> NDArray[np.float32]:
    """The cost of substituting one sound for another, by their codes. Row 0 is that of a missing sound."""
    costs = np.ones((_CODES, _CODES), np.float32)
    for group in _CONFUSABLE_SOUNDS:
        costs[np.ix_(_codes(group), _codes(group))] = _CONFUSABLE_SUBSTITUTION_COST
    costs[np.ix_(_codes(_VOWELS), _codes(_VOWELS))] = _VOWEL_SUBSTITUTION_COST
    costs[np.ix_(_codes(_TONES), _codes(_TONES))] = _TONE_SUBSTITUTION_COST
    costs[0, _codes(_VOWELS + _WEAK_CONSONANTS + _TONES + "N")] = _WEAK_GAP_COST
    np.fill_diagonal(costs, 0)
    return costs


def _codes(sounds: str) -> list[int]:
    return list(sounds.encode())
