"""Sound keys in each language: by VnIPh phones and tones, by the Portuguese rules, or else by spelling.

They share the alphabet and the edit costs of `sound_keys`.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from relisten.lexicon.portuguese.pronunciation import spoken_syllables
from relisten.lexicon.pronunciation.sound_keys import sound_key_of_phones, sound_keys
from relisten.lexicon.vietnamese.readings import readings
from relisten.lexicon.vietnamese.syllable import Syllable
from relisten.lexicon.vietnamese.units import vniph

# VnIPh's phones are those of ARPAbet. These are told apart from others that an English key merges them with.
_VNIPH_SOUNDS = {
    "AH": "A", "ER": "Y", "EY": "E", "OW": "O", "UW": "U", "AY": "ay", "AW": "aw", "OY": "Oy", "WY": "uy", "NG": "N",
    "L": "L",
}  # fmt: skip
_UNRELEASED_STOPS = {"p": "P", "t": "D", "k": "K"}
# As most speakers of the north do, a key merges ch with tr, s with x, and r with d and gi.
_MERGED_ONSETS = {"tr": "ch", "s": "x", "r": "d"}
# The ABCP symbols that are not sounds of a key as they stand. Vowels that differ only by stress or openness merge.
_PORTUGUESE_SOUNDS = {
    "6": "a", "E": "e", "@": "e", "O": "o", "j": "y", "J": "ny", "L": "ly", "h": "l", "R": "r", "Z": "j",
    "6~": "aN", "e~": "eN", "y": "eN", "i~": "iN", "o~": "oN", "u~": "uN", "w~": "w",
}  # fmt: skip
_OTHER_SCRIPT = re.compile(r"[^\x00-\u036f\u1e00-\u1eff]")
_CACHED_WORDS = 1 << 14


def language_keys(phrases: Sequence[Sequence[str]], language: str) -> list[str]:
    """The key of each phrase, given as its spoken words."""
    if language == "vi":
        return ["".join(map(_vietnamese_key, words)) for words in phrases]
    if language == "pt":
        return ["".join(map(_portuguese_key, words)) for words in phrases]
    spellings = ["".join(words) for words in phrases]
    keys = sound_keys(spellings)
    if language == "en":
        return keys
    return [key + _other_script_key(spelling) for key, spelling in zip(keys, spellings, strict=True)]


@lru_cache(_CACHED_WORDS)
def _vietnamese_key(word: str) -> str:
    """A loan gets the key of the syllables that a speaker would make of it. Only one with no vowel is spelled out."""
    shortest = min(readings(word), key=len, default=())
    return "".join(map(_syllable_key, shortest))


@lru_cache(_CACHED_WORDS)
def _syllable_key(syllable: Syllable) -> str:
    phones = vniph(syllable._replace(onset=_MERGED_ONSETS.get(syllable.onset, syllable.onset)))
    key = "".join(_VNIPH_SOUNDS.get(phone) or sound_key_of_phones(phone) for phone in phones.split())
    return key[:-1] + _UNRELEASED_STOPS.get(key[-1], key[-1])


@lru_cache(_CACHED_WORDS)
def _portuguese_key(word: str) -> str:
    phonemes = (phoneme for syllable in spoken_syllables(word) for phoneme in syllable)
    return "".join(_PORTUGUESE_SOUNDS.get(phoneme, phoneme) for phoneme in phonemes)


def _other_script_key(spelling: str) -> str:
    """One code for each letter that is not Latin. Most alphabets fit in 128 places, so their codes are distinct."""
    return "".join(
        chr(128 + ord(letter) % 128) for letter in _OTHER_SCRIPT.findall(unicodedata.normalize("NFD", spelling))
    )
