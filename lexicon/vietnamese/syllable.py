"""The Vietnamese syllable: its five parts, and the rules that spell them."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

# A tone is an index into these combining marks, as in Ha et al.'s digits: ngang, huyền, ngã, hỏi, sắc, nặng.
TONE_MARKS = ("", "\u0300", "\u0303", "\u0309", "\u0301", "\u0323")
LEVEL = 0
FALLING = 1
RISING = 4
HEAVY = 5
# A syllable that ends in one of these codas can have only the rising or the heavy tone.
STOPS = ("p", "t", "c", "ch")
_TONES_BEFORE_STOP = (RISING, HEAVY)
_ONSETS = ("", *"b c ch d đ g gi h kh l m n ng nh p ph r s t th tr v x".split())

# The codas that may follow each nucleus, without a glide and with one; - is none, and j and w are the semivowels.
_RHYMES = {
    "a": "- j w m n ng nh p t c ch", "ă": "j w m n ng p t c", "â": "j w m n ng p t c",
    "e": "- w m n ng p t c", "ê": "- w m n ng nh p t c ch", "i": "- w m n nh p t ch",
    "o": "- j m n ng p t c", "oo": "ng c", "ô": "- j m n ng p t c", "ôô": "ng c", "ơ": "- j m n p t",
    "u": "- j m n ng p t c", "ư": "- j w m n ng t c",
    "iê": "- w m n ng p t c", "uô": "- j m n ng p t c", "ươ": "- j w m n ng p t c",
}  # fmt: skip
_RHYMES_AFTER_GLIDE = {
    "a": "- j w m n ng nh p t c ch", "ă": "j w m n ng p t c", "â": "j n ng t c",
    "e": "- w m n p t", "ê": "- w n nh t ch", "i": "- w n nh p t ch", "ơ": "- j n t", "iê": "- n t", "ô": "c",
}  # fmt: skip
_LABIALS = ("b", "m", "p", "ph", "v")
# The spellings that depend on a sound's neighbours.
_OPEN_DIPHTHONGS = {"iê": "ia", "uô": "ua", "ươ": "ưa"}
_BEFORE_FRONT_VOWELS = {"c": "k", "g": "gh", "ng": "ngh"}
# After these onsets, an i with no coda may also be written y: kĩ or kỹ.
_ONSETS_WITH_I_OR_Y = ("", "c", "h", "l", "m", "s", "t", "v", "th", "nh")

# The rhymes whose tone mark has two places: on the glide in the older style, and on the last letter in the newer.
_MARKED_GLIDE = re.compile(f"(o(?=.[ae]$)|u(?=.y$))([{''.join(TONE_MARKS)}])(.)")
# A letter or a mark that no loan from a European language has, in decomposed text.
_NATIVE_LETTER = re.compile("[đ\u0306\u031b\u0309\u0323]|\u0302[\u0300\u0301\u0303]")
_VOWEL_RUN = re.compile("[aeiouy][aeiouy\u0300-\u036f]*")


class Syllable(NamedTuple):
    """A syllable's five parts. Each sound is named by its plainest spelling: "quay" is c, the glide, ă and j.

    Attributes:
        onset: The first consonant, or "".
        glide: Whether a [w] comes before the nucleus.
        nucleus: The vowel or diphthong.
        coda: The last consonant or semivowel, or "".
        tone: An index into `TONE_MARKS`.
    """

    onset: str
    glide: bool
    nucleus: str
    coda: str
    tone: int


class _Spelling(NamedTuple):
    """One way to write a `syllable` of level tone, and the index of the letter that would take a tone mark."""

    syllable: Syllable
    letters: str
    tone_position: int


def parse_syllable(written: str) -> Syllable | None:
    """Return the parts of one syllable in standard spelling, or else None. Its tone mark may be on any letter."""
    letters, tones = split_off_tones(written.lower())
    spelling = _spelling_table().get(letters)
    if spelling is None or len(tones) > 1:
        return None
    tone = tones[0] if tones else LEVEL
    if spelling.syllable.coda in STOPS and tone not in _TONES_BEFORE_STOP:
        return None
    return spelling.syllable._replace(tone=tone)


def split_off_tones(word: str) -> tuple[str, list[int]]:
    """Return a word's letters without their tone marks, and the tones that were marked."""
    characters = unicodedata.normalize("NFD", word)
    letters = "".join(character for character in characters if character not in TONE_MARKS)
    tones = [TONE_MARKS.index(character) for character in characters if character in TONE_MARKS]
    return unicodedata.normalize("NFC", letters), tones


def canonical_spelling(written: str) -> str:
    """Move a syllable's tone mark to one fixed place, the older one: hòa, not hoà. Any other word stays as it is."""
    if written.isascii():
        return written
    syllable = parse_syllable(written)
    if not syllable:
        return written
    letters, _ = split_off_tones(written.lower())
    return _mark_tone(_spelling_table()[letters], syllable.tone)


def newer_spelling(canonical: str) -> str:
    """Return a syllable with its tone mark in the newer place: hoà, not hòa. Most have only one place."""
    if canonical.isascii():
        return canonical
    return unicodedata.normalize("NFC", _MARKED_GLIDE.sub(r"\1\3\2", unicodedata.normalize("NFD", canonical)))


def is_malformed(word: str) -> bool:
    """Whether a word looks Vietnamese but is no syllable, as "nghiêc" is. Loans such as "bowling" and "Pelé" pass."""
    if word.isascii() or parse_syllable(word):
        return False
    letters = unicodedata.normalize("NFD", word.lower())
    return bool(_NATIVE_LETTER.search(letters)) or len(_VOWEL_RUN.findall(letters)) == 1


def all_syllables() -> list[str]:
    """Return every syllable that the rules allow, in each of its spellings, whether or not it is a word."""
    syllables = []
    for spelling in _spelling_table().values():
        tones = _TONES_BEFORE_STOP if spelling.syllable.coda in STOPS else range(len(TONE_MARKS))
        syllables += [_mark_tone(spelling, tone) for tone in tones]
    return sorted(syllables)


def _mark_tone(spelling: _Spelling, tone: int) -> str:
    after = spelling.tone_position + 1
    return unicodedata.normalize("NFC", spelling.letters[:after] + TONE_MARKS[tone] + spelling.letters[after:])


@cache
def _spelling_table() -> dict[str, _Spelling]:
    """Return every spelling of every syllable of level tone, by its letters.

    After gi, one i serves for two, so two rhymes can be spelled alike. The earlier keeps the spelling if it is open
    (gia is gi and a), and the later if it is closed (giếng is gi and iêng).
    """
    table: dict[str, _Spelling] = {}
    for syllable in filter(_is_allowed, _combine_parts()):
        for spelling in _spellings(syllable):
            if syllable.coda or spelling.letters not in table:
                table[spelling.letters] = spelling
    return table


def _combine_parts() -> Iterator[Syllable]:
    """Yield every onset with every rhyme, in the level tone."""
    for onset in _ONSETS:
        for glide, rhymes in ((False, _RHYMES), (True, _RHYMES_AFTER_GLIDE)):
            for nucleus, codas in rhymes.items():
                for coda in codas.split():
                    yield Syllable(onset, glide, nucleus, "" if coda == "-" else coda, LEVEL)


def _is_allowed(syllable: Syllable) -> bool:
    onset, glide, nucleus, coda, _ = syllable
    if glide and onset in _LABIALS:  # Only in a few loans, such as buýt and voan.
        return nucleus in ("a", "i") and coda in ("", "n", "t")
    if glide and nucleus == "ô":  # Only in quốc.
        return onset == "c"
    return (onset, nucleus, coda) != ("gi", "i", "w")  # giu is gi and u.


def _spellings(syllable: Syllable) -> Iterator[_Spelling]:
    vowel = _spell_nucleus(syllable)
    start = _spell_onset_and_glide(syllable, vowel)
    end = _spell_coda(syllable)
    for variant in _i_or_y_variants(syllable, vowel):
        if end:
            tone_position = len(start) + len(variant) - 1
        elif syllable.glide and start != "qu" and variant in ("a", "e", "y"):
            tone_position = len(start) - 1  # On the glide, as in hòa and thúy.
        else:
            tone_position = len(start)
        yield _Spelling(syllable, start + variant + end, tone_position)


def _spell_nucleus(syllable: Syllable) -> str:
    if not syllable.coda:
        return _OPEN_DIPHTHONGS.get(syllable.nucleus, syllable.nucleus)
    if syllable.nucleus == "ă" and syllable.coda in ("j", "w"):  # In ay and au, the coda's letter shows the short a.
        return "a"
    return syllable.nucleus


def _spell_onset_and_glide(syllable: Syllable, vowel: str) -> str:
    onset = syllable.onset
    if syllable.glide:
        if onset == "c":
            return "qu"
        return onset + ("o" if vowel[0] in "aăe" else "u")
    if onset == "gi" and vowel[0] == "i":
        return "g"
    return _BEFORE_FRONT_VOWELS.get(onset, onset) if vowel[0] in "eêi" else onset


def _spell_coda(syllable: Syllable) -> str:
    if syllable.coda == "j":
        return "y" if syllable.nucleus in ("ă", "â") else "i"
    if syllable.coda == "w":
        return "o" if syllable.nucleus in ("a", "e") else "u"
    return syllable.coda


def _i_or_y_variants(syllable: Syllable, vowel: str) -> list[str]:
    """Return the ways to write a vowel in this syllable. One that starts with i may take y, or must."""
    if vowel[0] != "i":
        return [vowel]
    with_y = "y" + vowel[1:]
    if syllable.glide:
        return [with_y, vowel] if syllable.onset == "c" and vowel == "i" else [with_y]  # quý or quí, but only thúy
    if not syllable.onset and vowel == "iê":
        return [with_y]
    if vowel == "i" and not syllable.coda and syllable.onset in _ONSETS_WITH_I_OR_Y:
        return [vowel, with_y]
    return [vowel]
