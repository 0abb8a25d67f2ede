"""Writing a Portuguese pronunciation in each set of units: phonemes, syllables, or syllables of visemes."""

from collections.abc import Callable

# Each syllable's phonemes, under the ASCII (ABCP) symbols of Pera's report.
Syllables = list[list[str]]

# The symbols that differ in IPA, from Pera's Table 20. Its IPA for y is illegible: that is the vowel of "bem".
_IPA = {
    "6": "ɐ", "6~": "ɐ̃", "E": "ɛ", "y": "ɛ̃", "e~": "ẽ", "@": "ə", "i~": "ĩ", "O": "ɔ", "o~": "õ", "u~": "ũ", "w~": "w̃",
    "J": "ɲ", "Z": "ʒ", "S": "ʃ", "L": "ʎ", "h": "ɫ", "r": "ɾ", "R": "ʀ",
}  # fmt: skip
# Each phoneme's viseme, the group of those that look alike on the lips, from Pera's Table 5.
_VISEMES = {
    phoneme: viseme
    for viseme, phonemes in {
        "a": "a 6 6~", "e": "E e e~ @ y", "i": "i i~ j", "o": "O o o~", "u": "u u~ w w~", "p": "b p m", "d": "d t n",
        "g": "g k", "z": "z s", "l": "l h", "r": "r R", "J": "J L", "Z": "Z S", "v": "v f",
    }.items()
    for phoneme in phonemes.split()
}  # fmt: skip


def _ipa_phonemes(syllables: Syllables) -> str:
    return " ".join(_IPA.get(phoneme, phoneme) for syllable in syllables for phoneme in syllable)


def _abcp_phonemes(syllables: Syllables) -> str:
    return " ".join(phoneme for syllable in syllables for phoneme in syllable)


def _ipa_syllables(syllables: Syllables) -> str:
    return " ".join("".join(_IPA.get(phoneme, phoneme) for phoneme in syllable) for syllable in syllables)


def _viseme_syllables(syllables: Syllables) -> str:
    return " ".join("".join(_VISEMES[phoneme] for phoneme in syllable) for syllable in syllables)


# The function that writes a pronunciation in each set, by its name for `--units`. The first is the default.
UNITS: dict[str, Callable[[Syllables], str]] = {
    "ipa": _ipa_phonemes,
    "abcp": _abcp_phonemes,
    "syllable": _ipa_syllables,
    "visyllable": _viseme_syllables,
}
