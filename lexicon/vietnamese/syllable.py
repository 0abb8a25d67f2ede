"""The Vietnamese syllable: its five parts, and the rules that spell them."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

# In the order of Ha et al.'s digits: ngang, huyền, ngã, hỏi, sắc, nặng.
TONE_MARKS = ("", "\u0300", "\u0303", "\u0309", "\u0301", "\u0323")
RISING = 4
HEAVY = 5
STOPS = ("p", "t", "c", "ch")
ONSETS = ("", *"b c ch d đ g gi h kh l m n ng nh p ph r s t th tr v x".split())

# The codas that follow each nucleus; - is none, and j and w are the semivowels.
_RHYMES = {
    "a": "- j w m n ng nh p t c ch", "ă": "j w m n ng p t c", "â": "j w m n ng p t c",
    "e": "- w m n ng p t c", "ê": "- w m n ng nh p t c ch", "i": "- w m n nh p t ch",
    "o": "- j m n ng p t c", "oo": "ng c", "ô": "- j m n ng p t c", "ôô": "ng c", "ơ": "- j m n p t",
    "u": "- j m n ng p t c", "ư": "- j w m n ng t c",
    "iê": "- w m n ng p t c", "uô": "- j m n ng p t c", "ươ": "- j w m n ng p t c",
}  # fmt: skip
_AFTER_GLIDE = {
    "a": "- j w m n ng nh p t c ch", "ă": "j w m n ng p t c", "â": "j n ng t c",
    "e": "- w m n p t", "ê": "- w n nh t ch", "i": "- w n nh p t ch", "ơ": "- j n t", "iê": "- n t", "ô": "c",
}  # fmt: skip
_LABIALS = ("b", "m", "p", "ph", "v")
_OPEN_DIPHTHONGS = {"iê": "ia", "uô": "ua", "ươ": "ưa"}
_BEFORE_FRONT_VOWELS = {"c": "k", "g": "gh", "ng": "ngh"}


class Syllable(NamedTuple):
    """Each part is one sound under its plainest spelling: "quay" is c, the glide, ă and j."""

    onset: str
    glide: bool
    nucleus: str
    coda: str
    tone: int


def parse(written: str) -> Syllable | None:
    """None unless it is one syllable in standard spelling. Its tone mark may be on any letter."""
    letters, tones = without_tones(written.lower())
    found = _syllables().get(letters)
    if found is None or len(tones) > 1 or (found[0].coda in STOPS and tones not in ([RISING], [HEAVY])):
        return None
    return found[0]._replace(tone=sum(tones))


def without_tones(word: str) -> tuple[str, list[int]]:
    """The letters, and the tones that were marked on them."""
    parts = unicodedata.normalize("NFD", word)
    letters = "".join(part for part in parts if part not in TONE_MARKS)
    return unicodedata.normalize("NFC", letters), [TONE_MARKS.index(part) for part in parts if part in TONE_MARKS]


def canonical(written: str) -> str:
    """With its tone mark in one fixed place, the older one: hòa, not hoà. What is no syllable stays as it is."""
    if written.isascii() or not (syllable := parse(written)):
        return written
    return _marked(without_tones(written.lower())[0], syllable.tone)


def all_syllables() -> list[str]:
    """Every syllable that the rules allow, in each of its spellings, whether or not it is a word."""
    return sorted(
        _marked(letters, tone)
        for letters, (syllable, _) in _syllables().items()
        for tone in ((RISING, HEAVY) if syllable.coda in STOPS else range(len(TONE_MARKS)))
    )


def _marked(letters: str, tone: int) -> str:
    place = _syllables()[letters][1] + 1
    return unicodedata.normalize("NFC", letters[:place] + TONE_MARKS[tone] + letters[place:])


@cache
def _syllables() -> dict[str, tuple[Syllable, int]]:
    """By its letters: the syllable with no tone, and the letter that takes the mark.

    After gi, one i serves for two, so two rhymes can be spelled alike. The earlier keeps the spelling if it is open
    (gia is gi and a), and the later if it is closed (giếng is gi and iêng).
    """
    table: dict[str, tuple[Syllable, int]] = {}
    for onset in ONSETS:
        for glide, rhymes in ((False, _RHYMES), (True, _AFTER_GLIDE)):
            for nucleus, codas in rhymes.items():
                for coda in codas.replace("-", "").split(" "):
                    if _is_allowed(syllable := Syllable(onset, glide, nucleus, coda, 0)):
                        for letters, place in _spellings(syllable):
                            if coda or letters not in table:
                                table[letters] = syllable, place
    return table


def _is_allowed(syllable: Syllable) -> bool:
    """The glide follows a labial only in a few loans, such as buýt and voan."""
    onset, glide, nucleus, coda, _ = syllable
    if glide and onset in _LABIALS:
        return nucleus in ("a", "i") and coda in ("", "n", "t")
    if (onset, nucleus, coda) == ("gi", "i", "w"):  # giu is gi and u
        return False
    return not (glide and nucleus == "ô" and onset != "c")


def _spellings(syllable: Syllable) -> Iterator[tuple[str, int]]:
    """The letters, and the one that takes the tone mark."""
    onset, glide, nucleus, coda, _ = syllable
    vowel = nucleus if coda else _OPEN_DIPHTHONGS.get(nucleus, nucleus)
    if nucleus == "ă" and coda in ("j", "w"):
        vowel = "a"
    end = {"j": "y" if nucleus in ("ă", "â") else "i", "w": "o" if nucleus in ("a", "e") else "u"}.get(coda, coda)
    if glide:
        start = "qu" if onset == "c" else onset + ("o" if vowel[0] in "aăe" else "u")
    else:
        start = _BEFORE_FRONT_VOWELS.get(onset, onset) if vowel[0] in "eêi" else onset
    vowels = [vowel]
    if vowel[0] == "i" and onset == "gi" and not glide:
        start = "g"
    elif vowel[0] == "i" and (glide or (not onset and vowel == "iê")):
        vowels = ["y" + vowel[1:], *([vowel] if start == "qu" and vowel == "i" else [])]
    elif vowel + end == "i" and onset in ("", "c", "h", "l", "m", "s", "t", "v", "th", "nh"):
        vowels.append("y")
    for vowel in vowels:
        on_glide = glide and start != "qu" and len(vowel + end) == 1 and vowel in "aey"
        yield start + vowel + end, len(start) + (len(vowel) - 1 if end else 0) - on_glide
