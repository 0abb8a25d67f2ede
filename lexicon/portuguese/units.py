"""A Portuguese word's syllables of ABCP phonemes, in each set of units."""

from collections.abc import Callable

Syllables = list[list[str]]

# Pera's Table 20, whose IPA for y is illegible. It is the vowel of "bem".
_IPA = {
    "6": "ɐ", "6~": "ɐ̃", "E": "ɛ", "y": "ɛ̃", "e~": "ẽ", "@": "ə", "i~": "ĩ", "O": "ɔ", "o~": "õ", "u~": "ũ", "w~": "w̃",
    "J": "ɲ", "Z": "ʒ", "S": "ʃ", "L": "ʎ", "h": "ɫ", "r": "ɾ", "R": "ʀ",
}  # fmt: skip
# Table 5.
_VISEMES = {
    phoneme: viseme
    for viseme, phonemes in {
        "a": "a 6 6~", "e": "E e e~ @ y", "i": "i i~ j", "o": "O o o~", "u": "u u~ w w~", "p": "b p m", "d": "d t n",
        "g": "g k", "z": "z s", "l": "l h", "r": "r R", "J": "J L", "Z": "Z S", "v": "v f",
    }.items()
    for phoneme in phonemes.split()
}  # fmt: skip

UNITS: dict[str, Callable[[Syllables], str]] = {
    "ipa": lambda syllables: " ".join(_IPA.get(one, one) for syllable in syllables for one in syllable),
    "abcp": lambda syllables: " ".join(one for syllable in syllables for one in syllable),
    "syllable": lambda syllables: " ".join("".join(_IPA.get(one, one) for one in syllable) for syllable in syllables),
    "visyllable": lambda syllables: " ".join("".join(_VISEMES[one] for one in syllable) for syllable in syllables),
}
