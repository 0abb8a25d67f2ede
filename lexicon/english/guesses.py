"""Pronunciations for English words that the dictionary lacks.

Text is read without its letter case, so nothing tells an acronym from a word. A word gets every likely reading, and the
recogniser takes the one that fits the audio.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from string import ascii_lowercase

from relisten.lexicon.pronunciation.dictionary import Dictionary, without_accents

# From a spelling to pronunciations with their probabilities, best first.
SoundOut = Callable[[str], Mapping[str, float]]

_NAMES = (
    "EY,B IY,S IY,D IY,IY,EH F,JH IY,EY CH,AY,JH EY,K EY,EH L,EH M,EH N,OW,P IY,K Y UW,AA R,EH S,T IY,Y UW,V IY,"
    "D AH B AH L Y UW,EH K S,W AY,Z IY"
)
_LETTERS = dict(zip(ascii_lowercase, _NAMES.split(","), strict=True))
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "ß": "ss", "ð": "th", "þ": "th"})
_SAYABLE = re.compile(r"[a-z][a-z']{0,39}")
_VOWEL = re.compile("[aeiouy]")
_LONGEST_ACRONYM = 4
_SHORTEST_PART = 3
_LEAST_CHANCE = 0.2
_MOST_READINGS = 4


def guess(word: str, dictionary: Dictionary, sound_out: SoundOut) -> list[str]:
    """Likeliest first. There are none for a word in another script, or of over 40 letters."""
    word = without_accents(word).translate(_PLAIN)
    if not _SAYABLE.fullmatch(word):
        return []
    if word.endswith("'s"):
        return [_with_s(said) for said in dictionary.get(word[:-2]) or guess(word[:-2], dictionary, sound_out)]
    return list(dict.fromkeys(_readings(word, dictionary, sound_out)))[:_MOST_READINGS]


def _readings(word: str, dictionary: Dictionary, sound_out: SoundOut) -> Iterator[str]:
    sounded = sound_out(word) if _VOWEL.search(word) else {}
    yield from list(sounded)[:1]
    if len(word) <= _LONGEST_ACRONYM or not sounded:
        yield _spelled(word)
    if word.endswith("s") and len(word) > 2 and (len(word) <= _LONGEST_ACRONYM or not _VOWEL.search(word)):
        yield _with_s(_spelled(word[:-1]))
    if sounded:
        yield from _as_compound(word, dictionary)[:1]
    yield from (said for said, chance in sounded.items() if chance >= _LEAST_CHANCE)


def _as_compound(word: str, dictionary: Dictionary) -> list[str]:
    """Two words, or a word and a few letters as in "graphql". The most even splits come first."""

    def part(letters: str) -> str | None:
        if len(letters) <= _SHORTEST_PART and (letters == "ai" or not _VOWEL.search(letters)):
            return _spelled(letters)
        return dictionary[letters][0] if letters in dictionary and len(letters) >= _SHORTEST_PART else None

    cuts = sorted(range(2, len(word) - 1), key=lambda cut: abs(2 * cut - len(word)))
    halves = ((part(word[:cut]), part(word[cut:])) for cut in cuts)
    return [f"{head} {tail}" for head, tail in halves if head and tail]


def _spelled(word: str) -> str:
    return " ".join(_LETTERS[letter] for letter in word if letter != "'")


def _with_s(said: str) -> str:
    last = said.rpartition(" ")[2]
    if last in ("S", "Z", "SH", "ZH", "CH", "JH"):
        return f"{said} IH Z"
    return f"{said} S" if last in ("P", "T", "K", "F", "TH") else f"{said} Z"
