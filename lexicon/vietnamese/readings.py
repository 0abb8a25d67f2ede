"""Reading any word as the Vietnamese syllables that a speaker would make of it: native words, loans and acronyms."""

import re
import unicodedata
from itertools import chain, islice, product

from relisten.lexicon.rewriting import apply_rules, rule
from relisten.lexicon.vietnamese.syllable import (
    FALLING,
    HEAVY,
    LEVEL,
    RISING,
    STOPS,
    TONE_MARKS,
    Syllable,
    parse_syllable,
    split_off_tones,
)

Reading = tuple[Syllable, ...]

_LETTER_NAMES = {
    "a": "a", "ă": "á", "â": "ớ", "b": "bê", "c": "xê", "d": "đê", "đ": "đê", "e": "e", "ê": "ê", "f": "ép", "g": "giê",
    "h": "hát", "i": "i", "j": "gi", "k": "ca", "l": "lờ", "m": "em", "n": "en", "o": "o", "ô": "ô", "ơ": "ơ",
    "p": "pê", "q": "quy", "r": "rờ", "s": "ét", "t": "tê", "u": "u", "ư": "ư", "v": "vê", "w": "vê kép", "x": "ích",
    "y": "i", "z": "dét",
}  # fmt: skip
_MAX_ACRONYM_LETTERS = 4
_MAX_READINGS = 4
_NOT_LETTERS = re.compile(r"[\W\d_]+")

# These respell a foreign word with Vietnamese letters, in this order. W stands for the glide.
_RESPELLINGS = [
    rule(r"([^aeiou])\1", r"\1"),  # a doubled consonant
    rule("ck", "k"),
    rule("tion", "sân"),
    rule("sch|sh", "s"),
    rule("tch", "ch"),
    rule("(?<=.)gh(?![eêi])", ""),  # silent, as in "light"
    rule("c(?=[eiy])", "s"),
    rule("(?<=.)x", "ks"),
    rule("ee|ea", "i"),
    rule("oo|ou", "u"),
    rule("d", "đ"),
    rule("[jz]", "d"),
    rule("f", "ph"),
    rule("(?<=[aeiou])w(?![aeiou])", "u"),  # at the end of a syllable, as in "show"
    rule("wh?", "W"),
    rule("q(?!u)|k(?!h)", "c"),
    rule("ey", "ây"),
    rule("y", "i"),
    rule("(?<=[aeiou][^aeiou])e$", ""),  # silent, as in "game"
    rule("[eo]r(?![aeiou])", "ơ"),
    rule("qu", "cW"),
]
_VOWEL_RUN = re.compile("([aăâeêioôơuưy]+)")
# The vowels that make one syllable: a diphthong, a nucleus with a semivowel, or else a single letter.
_SYLLABLE_VOWELS = re.compile("ươ|iê|uô|[aâ][iuo]|[oôơuư]i|[eêi]u|eo|.")
# The last consonant of a cluster, which may be spelled with several letters, and any glide after it.
_ONSET = re.compile(r"(?:ngh?|[cgknpt]h|tr|[^aăâeêioôơuưW])?W?$")
_CODA = re.compile("ng|nh|ch|.?")

# What stands in for a sound or a spelling that Vietnamese does not allow in its place.
_NATIVE_CODAS = {"b": "p", "v": "p", "đ": "t", "d": "t", "s": "t", "x": "t", "g": "c", "l": "n"}
_PALATAL_CODAS = {"ng": "nh", "c": "ch"}
_OPEN_RHYMES = {"ă": "a", "â": "ơ", "iê": "ia", "uô": "ua", "ươ": "ưa", "âi": "ây", "âo": "âu", "eu": "êu"}
_PLAIN_ONSETS = {"gh": "g", "ngh": "ng"}
_VOWELS_AFTER_GLIDE = "aăâeêiơ"


def readings(word: str) -> list[Reading]:
    """Return the ways to read a word, likeliest first. It has none if it has letters of another script.

    Spaces, hyphens and `_` may join the word's parts.
    """
    parts = [part for part in _NOT_LETTERS.split(unicodedata.normalize("NFC", word.lower())) if part]
    if not parts:
        return []
    combinations = product(*map(_readings_of_part, parts))
    return [tuple(chain.from_iterable(combination)) for combination in islice(combinations, _MAX_READINGS)]


def _readings_of_part(part: str) -> list[Reading]:
    """Read a run of letters as a native syllable, or else as a loan, an acronym, or both."""
    syllable = parse_syllable(part)
    if syllable:
        return [(syllable,)]
    letters, tones = split_off_tones(part)
    letters = "".join(map(_strip_foreign_accent, letters))
    if not set(letters) <= _LETTER_NAMES.keys():
        return []
    as_acronym = _spell_out(letters)
    as_loan = _read_as_loan(letters, tones[0] if len(tones) == 1 else LEVEL)
    if not as_loan:
        return [as_acronym]
    has_diacritics = bool(tones) or not letters.replace("đ", "d").isascii()
    if has_diacritics or len(letters) > _MAX_ACRONYM_LETTERS:
        return [as_loan]
    return [as_acronym, as_loan] if len(letters) < _MAX_ACRONYM_LETTERS else [as_loan, as_acronym]


def _strip_foreign_accent(letter: str) -> str:
    return letter if letter in _LETTER_NAMES else unicodedata.normalize("NFD", letter)[0]


def _spell_out(letters: str) -> Reading:
    syllables = (parse_syllable(name) for letter in letters for name in _LETTER_NAMES[letter].split())
    return tuple(syllable for syllable in syllables if syllable)


def _read_as_loan(letters: str, tone: int) -> Reading:
    """Make one syllable for each vowel. A consonant that fits in none gets ơ if it comes first, and else is dropped."""
    # Consonants and vowels alternate in `runs`, which starts and ends with consonants, though those may be empty.
    runs = _VOWEL_RUN.split(apply_rules(_RESPELLINGS, letters))
    syllables: list[Syllable] = []
    for index in range(1, len(runs), 2):
        before, vowels, after = runs[index - 1 : index + 2]
        spare_consonants, onset = _split_off_onset(before)
        if spare_consonants and not syllables:
            _, extra_onset = _split_off_onset(spare_consonants)
            syllables.append(_nearest_syllable(extra_onset, "ơ", coda="", tone=FALLING))
        is_last_run = index + 2 == len(runs)
        if not is_last_run:
            after, _ = _split_off_onset(after)
        *open_vowels, last_vowels = _SYLLABLE_VOWELS.findall(vowels)
        for group in open_vowels:
            syllables.append(_nearest_syllable(onset, group, coda="", tone=tone))
            onset = ""
        coda = _CODA.match(after)
        syllables.append(_nearest_syllable(onset, last_vowels, coda=coda[0] if coda else "", tone=tone))
    return tuple(syllables)


def _split_off_onset(consonants: str) -> tuple[str, str]:
    """Split a cluster into the consonants before the next syllable's onset, and that onset."""
    onset = _ONSET.search(consonants)
    if not onset:
        return consonants, ""
    return consonants[: onset.start()], onset[0]


def _nearest_syllable(onset: str, vowels: str, *, coda: str, tone: int) -> Syllable:
    """Return the Vietnamese syllable that is nearest to these parts."""
    rhyme = _nearest_rhyme(vowels, _NATIVE_CODAS.get(coda, coda))
    if rhyme.coda in STOPS and tone != HEAVY:
        tone = RISING
    glide = onset.endswith("W") and rhyme.nucleus[0] in _VOWELS_AFTER_GLIDE
    consonant = onset.rstrip("W")
    return rhyme._replace(onset=_PLAIN_ONSETS.get(consonant, consonant), glide=glide, tone=tone)


def _nearest_rhyme(vowels: str, coda: str) -> Syllable:
    """Return a syllable with these vowels and this coda, or else with the coda's palatal form, or else with no coda."""
    for spelling in (vowels + coda, vowels + _PALATAL_CODAS.get(coda, coda), _OPEN_RHYMES.get(vowels, vowels)):
        # Every rhyme can follow t, and can carry the rising tone.
        syllable = parse_syllable(f"t{spelling}{TONE_MARKS[RISING]}")
        if syllable:
            return syllable
    raise AssertionError(f"no rhyme has the vowels {vowels!r}")
