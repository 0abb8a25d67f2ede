"""Any word as the syllables that a Vietnamese reader would make of it: native words, loans and acronyms."""

import re
import unicodedata
from itertools import islice, product

from relisten.lexicon.vietnamese.syllable import HEAVY, RISING, STOPS, Syllable, parse, without_tones

Reading = tuple[Syllable, ...]

LETTER_NAMES = dict(
    zip(
        "aăâbcdđeêfghijklmnoôơpqrstuưvwxyz",
        "a,á,ớ,bê,xê,đê,đê,e,ê,ép,giê,hát,i,gi,ca,lờ,em,en,o,ô,ơ,pê,quy,rờ,ét,tê,u,ư,vê,vê kép,ích,i,dét".split(","),
        strict=True,
    )
)
_VOWELS = "aăâeêioôơuưy"
_LONGEST_ACRONYM = 4
_MOST_READINGS = 4
_SEPARATORS = re.compile(r"[\W\d_]+")
# Foreign spellings as Vietnamese ones, in order. W stands for the glide.
_RESPELLINGS = [
    (re.compile(pattern), result)
    for pattern, result in (
        (r"([^aeiou])\1", r"\1"), ("ck", "k"), ("tion", "sân"), ("sch|sh", "s"), ("tch", "ch"),
        ("(?<=.)gh(?![eêi])", ""),
        ("c(?=[eiy])", "s"), ("(?<=.)x", "ks"), ("ee|ea", "i"), ("oo|ou", "u"), ("d", "đ"), ("[jz]", "d"), ("f", "ph"),
        ("(?<=[aeiou])w(?![aeiou])", "u"), ("wh?", "W"), ("q(?!u)|k(?!h)", "c"), ("ey", "ây"), ("y", "i"),
        ("(?<=[aeiou][^aeiou])e$", ""), ("[eo]r(?![aeiou])", "ơ"),
    )
]  # fmt: skip
_ONSET = re.compile(r"(?:ngh?|[cgknpt]h|tr|[^aăâeêioôơuưW])?W?$")
_VOWEL_RUN = re.compile(f"([{_VOWELS}]+)")
_CODA = re.compile("ng|nh|ch|.?")
_CODAS = {"b": "p", "v": "p", "đ": "t", "d": "t", "s": "t", "x": "t", "g": "c", "l": "n"}
_PLAIN_ONSETS = {"gh": "g", "ngh": "ng"}
# The nucleus and semivowel of vowels that are one syllable.
_VOWEL_GROUPS = re.compile("ươ|iê|uô|[aâ][iuo]|[oôơuư]i|[eêi]u|eo|.")


def readings(word: str) -> list[Reading]:
    """The likeliest first; none if it has letters of another script. Spaces, hyphens and `_` may join its parts."""
    parts = [_readings(part) for part in _SEPARATORS.split(unicodedata.normalize("NFC", word.lower())) if part]
    return [sum(way, ()) for way in islice(product(*parts), _MOST_READINGS)] if parts else []


def _readings(part: str) -> list[Reading]:
    if syllable := parse(part):
        return [(syllable,)]
    letters, tones = without_tones(part)
    letters = "".join(one if one in LETTER_NAMES else unicodedata.normalize("NFD", one)[0] for one in letters)
    if not set(letters) <= LETTER_NAMES.keys():
        return []
    names = (parse(name) for letter in letters for name in LETTER_NAMES[letter].split())
    spelled = tuple(filter(None, names))
    said = _loan(letters, tones[0] if len(tones) == 1 else 0)
    if not said:
        return [spelled]
    if tones or not letters.replace("đ", "d").isascii() or len(letters) > _LONGEST_ACRONYM:
        return [said]
    return [spelled, said] if len(letters) < _LONGEST_ACRONYM else [said, spelled]


def _loan(letters: str, tone: int) -> Reading:
    """One syllable for each vowel. A consonant that fits in none gets ơ if it comes first, and else is dropped."""
    for pattern, result in _RESPELLINGS:
        letters = pattern.sub(result, letters)
    runs = _VOWEL_RUN.split(letters.replace("qu", "cW"))
    syllables: list[Syllable] = []
    for at in range(1, len(runs), 2):
        before, vowels, after = runs[at - 1 : at + 2]
        skipped, onset = _split_onset(before)
        if not syllables and skipped:
            syllables.append(_fitted(_split_onset(skipped)[1], "ơ", "", 1))
        coda = _CODA.match(after if at + 2 == len(runs) else _split_onset(after)[0])
        groups = _VOWEL_GROUPS.findall(vowels)
        for index, group in enumerate(groups, 1):
            syllables.append(_fitted(onset, group, coda[0] if coda and index == len(groups) else "", tone))
            onset = ""
    return tuple(syllables)


def _split_onset(consonants: str) -> tuple[str, str]:
    found = _ONSET.search(consonants)
    return (consonants[: found.start()], found[0]) if found else (consonants, "")


def _fitted(onset: str, vowels: str, coda: str, tone: int) -> Syllable:
    """The nearest syllable that Vietnamese has."""
    glide = onset.endswith("W")
    onset = onset.rstrip("W")
    coda = _CODAS.get(coda, coda)
    palatal = {"ng": "nh", "c": "ch"}.get(coda, coda)
    bare = {"ă": "a", "â": "ơ", "iê": "ia", "uô": "ua", "ươ": "ưa", "âi": "ây", "âo": "âu", "eu": "êu"}.get(
        vowels, vowels
    )
    for rhyme in (vowels + coda, vowels + palatal, bare):
        if found := parse(f"t{rhyme}\u0301"):
            break
    assert found
    tone = tone if found.coda not in STOPS or tone == HEAVY else RISING
    glide = glide and found.nucleus[0] in "aăâeêiơ"
    return found._replace(onset=_PLAIN_ONSETS.get(onset, onset), glide=glide, tone=tone)
