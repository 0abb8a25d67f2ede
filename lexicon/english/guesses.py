"""Guessing pronunciations for English words that the dictionary lacks.

Text is read without its letter case, so nothing tells an acronym from a word. A word gets every likely reading, and the
recogniser takes the one that fits the audio.
"""

import re
from collections.abc import Callable, Iterator, Mapping

from relisten.lexicon.pronunciation.dictionary import Dictionary, without_accents

# A grapheme-to-phoneme (G2P) model: from a spelling to pronunciations with their probabilities, best first.
G2PFunction = Callable[[str], Mapping[str, float]]

_LETTER_NAMES = {
    "a": "EY", "b": "B IY", "c": "S IY", "d": "D IY", "e": "IY", "f": "EH F", "g": "JH IY", "h": "EY CH", "i": "AY",
    "j": "JH EY", "k": "K EY", "l": "EH L", "m": "EH M", "n": "EH N", "o": "OW", "p": "P IY", "q": "K Y UW",
    "r": "AA R", "s": "EH S", "t": "T IY", "u": "Y UW", "v": "V IY", "w": "D AH B AH L Y UW", "x": "EH K S",
    "y": "W AY", "z": "Z IY",
}  # fmt: skip
# The Latin letters that are more than a plain letter with an accent.
_TO_ASCII = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "ß": "ss", "ð": "th", "þ": "th"})
_GUESSABLE_WORD = re.compile(r"[a-z][a-z']{0,39}")
_VOWEL_LETTER = re.compile("[aeiouy]")
_SIBILANTS = ("S", "Z", "SH", "ZH", "CH", "JH")
_OTHER_VOICELESS_CONSONANTS = ("P", "T", "K", "F", "TH")
_MAX_ACRONYM_LETTERS = 4
# A compound's part is a dictionary word of at least so many letters, or at most so many that are spelled out.
_MIN_PART_LETTERS = 3
_MAX_SPELLED_PART_LETTERS = 3
_MIN_G2P_PROBABILITY = 0.2
_MAX_READINGS = 4


def guess_pronunciations(word: str, dictionary: Dictionary, g2p: G2PFunction) -> list[str]:
    """Return a word's likely pronunciations, best first. One in another script, or of over 40 letters, has none."""
    word = without_accents(word).translate(_TO_ASCII)
    if not _GUESSABLE_WORD.fullmatch(word):
        return []
    if word.endswith("'s"):
        stem = word.removesuffix("'s")
        return [_add_s(phones) for phones in dictionary.get(stem) or guess_pronunciations(stem, dictionary, g2p)]
    return list(dict.fromkeys(_readings(word, dictionary, g2p)))[:_MAX_READINGS]


def _readings(word: str, dictionary: Dictionary, g2p: G2PFunction) -> Iterator[str]:
    """Yield G2P's best reading, then those as an acronym, its plural and a compound, then G2P's other likely ones."""
    has_vowel = bool(_VOWEL_LETTER.search(word))
    is_short = len(word) <= _MAX_ACRONYM_LETTERS
    g2p_readings = g2p(word) if has_vowel else {}
    if g2p_readings:
        yield next(iter(g2p_readings))
    if is_short or not g2p_readings:
        yield _spell_out(word)
    if word.endswith("s") and len(word) > 2 and (is_short or not has_vowel):
        yield _add_s(_spell_out(word.removesuffix("s")))
    compound = _read_as_compound(word, dictionary) if g2p_readings else None
    if compound:
        yield compound
    yield from (phones for phones, probability in g2p_readings.items() if probability >= _MIN_G2P_PROBABILITY)


def _read_as_compound(word: str, dictionary: Dictionary) -> str | None:
    """Read a word as two words, or as a word and a few letters as in "graphql". The most even split wins."""
    cuts = sorted(range(2, len(word) - 1), key=lambda cut: abs(2 * cut - len(word)))
    for cut in cuts:
        head = _read_part(word[:cut], dictionary)
        tail = _read_part(word[cut:], dictionary)
        if head and tail:
            return f"{head} {tail}"
    return None


def _read_part(letters: str, dictionary: Dictionary) -> str | None:
    if len(letters) <= _MAX_SPELLED_PART_LETTERS and (letters == "ai" or not _VOWEL_LETTER.search(letters)):
        return _spell_out(letters)
    if len(letters) >= _MIN_PART_LETTERS and letters in dictionary:
        return dictionary[letters][0]
    return None


def _spell_out(word: str) -> str:
    return " ".join(_LETTER_NAMES[letter] for letter in word if letter != "'")


def _add_s(phones: str) -> str:
    """Add the ending of a plural or a possessive, whose sound depends on the phone before it."""
    last_phone = phones.rpartition(" ")[2]
    if last_phone in _SIBILANTS:
        return f"{phones} IH Z"
    return f"{phones} S" if last_phone in _OTHER_VOICELESS_CONSONANTS else f"{phones} Z"
