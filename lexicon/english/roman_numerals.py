"""The rules that read Roman numerals. The word before must announce one, unless it is in capitals and unmistakable."""

import re
from itertools import pairwise

from relisten.lexicon.english.number_names import number_words
from relisten.lexicon.rewriting import rule

_DIGITS = {"i": 1, "v": 5, "x": 10, "l": 50}
# From 1 to 89: the tens, then the ones. The last test refuses an empty numeral.
NUMERAL = r"(?=[ivxl])(?:xl|l?x{0,3})(?:ix|iv|v?i{0,3})(?<=[ivxl])"
_HEADINGS = "chapter|book|volume|part|act|scene|section|canto|article|war"
# After these, only the numerals up to 39 count, and a lone "x" is a letter.
_CLASSES = (
    "type|phase|stage|grade|class|factor|level|tier|title|schedule|table|figure|appendix|annex|category|cat|nerve|lead"
    "|group|basel|mark|mk|apollo|bowl|series|division|zone|complex|vatican"
)
_MONARCHS = (
    "henry|edward|george|charles|louis|james|william|richard|philip|elizabeth|frederick|napoleon|pius|leo|alexander"
    "|nicholas|paul|benedict|gregory|clement|ferdinand|catherine|ramses|wilhelm"
)
NUMBERED_WORD = f"{_HEADINGS}|{_CLASSES}"
# What shows that "i" after such a word is not the pronoun.
_AFTER_ONE = r"diabet\w+|errors?|trials?|stud(?:y|ies)|clinical|collagen|cancer|disease|evidence|and i{2,3}|or i{2,3}"
# What shows that it is.
_AFTER_PRONOUN = r"am|was|ha(?:ve|d)|[wsc]\w*(?:ll|ld)|can|m(?:ay|ust|ight)|d(?:o|id)|think|know|saw|said|\w+ed"


def spellings() -> list[str]:
    """Return every numeral that the rules read, alone and with the letter of a stage, as in "iiib"."""
    tens = ["", *"x xx xxx xl l lx lxx lxxx".split()]
    ones = ["", *"i ii iii iv v vi vii viii ix".split()]
    return [ten + one + letter for ten in tens for one in ones for letter in ("", "a", "b", "c") if ten or one]


def _value(numeral: str) -> int:
    """Add up a numeral's digits. One that stands before a larger one is subtracted."""
    values = [_DIGITS[letter] for letter in numeral.lower()]
    return sum(-value if value < following else value for value, following in pairwise([*values, 0]))


def _after_word(match: re.Match[str]) -> str:
    word = match["heading"] or match["class"]
    numeral = match["numeral"]
    is_marked = match["letter"] or match["last"] or match["noun"] is not None
    if numeral == "i" and word not in ("chapter", "canto") and not is_marked:
        return match[0]  # "the book I read"
    if match["class"] and word != "bowl" and ("l" in numeral or (numeral == "x" and word != "factor")):
        return match[0]
    if match["monarch"]:
        return f"{match['monarch']} the {number_words(_value(numeral), 'ordinal')}"
    words = f"{word} {number_words(_value(numeral))} {match['letter'] or ''}"
    if match["last"]:
        words += f"{'' if match['joint'] == '/' else ' to'} {number_words(_value(match['last']))}"
    return words


def _bare(match: re.Match[str]) -> str:
    return f"{match[1]}{number_words(_value(match[2]))}"


# For text that still has its letter case: "Phase I", "World War I".
CAPITALISED_ONE = rule(
    rf"\b(?=[A-Z][a-z]+ I\b)((?i:{NUMBERED_WORD.replace('|mark|', '|')}) )I(?![\w'/–-])(?! (?:{_AFTER_PRONOUN})\b)",
    r"\1one",
)
_NUMERAL_AFTER_WORD = rf"""(?x)
    \b (?=[a-z]+[ ]+[ivxl]+[abc]?\b)                 # a quick test, before the long lists
    (?: (?P<heading>{_HEADINGS}) | (?P<class>{_CLASSES}) | (?P<monarch>{_MONARCHS})(?![ ]i\b) ) [ ]+
    (?P<numeral>{NUMERAL}) (?P<letter>(?<=ii|iv)[abc])?
    (?: (?P<joint>[-–/]) (?P<last>{NUMERAL}) )?      # "grade ii-iii"
    (?![\w']) (?P<noun>(?=[ ](?-x:{_AFTER_ONE})\b))?
"""
NUMERALS = [rule(r"\bworld war i\b(?!')", "world war one"), rule(_NUMERAL_AFTER_WORD, _after_word)]
# For text that still has its letter case: "angiotensin II". "IV", "VI" and "XL" have other meanings.
UNMISTAKABLE = rule(
    rf"\b(?=[A-Za-z]+,?[ -][IVX]{{2}})(?!(?i:{NUMBERED_WORD}|{_MONARCHS}|vol|fig)\b)"
    r"([A-Za-z]*[a-z],? |[A-Z]{2,}-)(X{0,2}V?I{2,3}|XI[VX]|XVI?)(?![\w'])",
    _bare,
)
