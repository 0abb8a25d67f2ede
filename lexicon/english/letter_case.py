"""The rules that need letter case, and the folding to lower case after them.

Capitals are kept where they tell an acronym from a title, or one unit from another. The later rules, which are written
in lower case, then pass over them.
"""

import re

from relisten.lexicon.english.abbreviations import ABBREVIATIONS, ACRONYM_PHRASE, SHORTENED_WORDS
from relisten.lexicon.english.roman_numerals import CAPITALISED_ONE, UNMISTAKABLE
from relisten.lexicon.english.units import CASED_SYMBOL
from relisten.lexicon.rewriting import apply_guarded_rules, guarded, rule

# Words that start sentences and are no names.
_OPENER = "The|This|That|These|There|Then|It|He|She|We|They|You|In|But|If|When|However|His|Her|Our|Its"
_SHORT_ABBREVIATION = "|".join(
    word.upper() for word in ABBREVIATIONS if len(word) == 2 or word in ("gen", "rev", "col")
)
_ROADS = {"St": "street", "Dr": "drive"}

# After a name in mid-sentence, and before none: "on Elm Dr. nearby". A full stop that ends the sentence is left.
_ROAD = rf"""(?x)
    (?<=[a-z\d,][ ]) ([A-Z][a-z]+|\d+(?:st|nd|rd|th)) [ ] (St|Dr) \b
    (?: \. (?![ ](?:{_OPENER})\b) )?+
    (?! ' | - | [ ]+[A-Z] | [ ]d[eu'] | [ ]v[ao]n )
"""
_MAY_END_SENTENCE = r"Inc|Ltd|Corp|Co|Jr|Ave|Rd|Blvd|[A-Za-z]\.[A-Za-z]|[B-HJ-Zghlms]"

_RULES = [
    guarded("St|Dr", rule(_ROAD, lambda match: f"{match[1]} {_ROADS[match[2]]}")),
    guarded(
        r"\. ",
        # A full stop that ends the sentence too is doubled, and one before a word in lower case is dropped.
        rule(rf"\b(?=[\w.]+\. [A-Z])((?:{_MAY_END_SENTENCE})\.)(?= (?:{_OPENER})\b)", r"\1 ."),
        rule(rf"\b(?=\w+\. [a-z])((?i:{'|'.join(SHORTENED_WORDS)}))\.", r"\1"),
        rule(r"(\d ms\.)(?= [A-Z])", r"\1 ."),
        rule(r"(?<=\d )in\.(?= [a-z])", "inches"),
    ),
    guarded(r"[ -][IVX][IVX]?(?![a-z])", CAPITALISED_ONE, UNMISTAKABLE),
    guarded(
        r"\d ?[AM]\b",
        # "5M users", but not the company 3M, nor "45M with chest pain". "2.5 A", but not seat 2A.
        rule(r"(?<![\w$£€.])(?!3M)(\d[\d.]*)M(?= (?!with|who|present)[a-z])", r"\1 million"),
        rule(r"(\d\.\d+ ?)A\b(?!-)", r"\1 amps"),
    ),
]
# A unit after a number, but not the initial in "in 1990 J. Smith".
_CASED_UNIT = rf"""
    (?: (?<=\d) | (?<=\d[ -]) ) (?! (?<=[ ])[A-Z]\.[ ]?(?!{_OPENER})[A-Z] ) (?:{CASED_SYMBOL}) \b
"""
# "MR" is a title before a name, and "ST" before one in capitals.
_ACRONYM = rf"""
    \b(?=[A-Z]{{2}})
    (?: (?:MRS?|DR|ST|JR|SGT) \b (?! \.?[ ] (?!(?:{_OPENER})\b) (?:[A-Z][a-z]|[A-Z]{{4}}|[A-Z]\.|AND\b) )
        | VS\b(?!\.[ ](?!{_OPENER})) | (?i:(?={ACRONYM_PHRASE}))[A-Z]{{2}}
        | (?<!\d[ ])(?:{_SHORT_ABBREVIATION}) (?=\.(?:$|[ ](?:{_OPENER})\b|[ ][a-z])) )
"""
_KEPT_IN_MIXED_CASE = re.compile(f"({_ACRONYM}|{_CASED_UNIT})", re.VERBOSE)
_KEPT_IN_CAPITALS = re.compile(rf"((?<=\d)(?:{CASED_SYMBOL})\b|^(?:MR|DR|ST|VS)$)")
_MAY_KEEP_CAPITALS = re.compile(r"[A-Z\d](?:[A-Z]|(?<=\d)[ -]?[a-zμ]?[A-Z])")


def fold_case(text: str, *, is_in_capitals: bool) -> str:
    """Apply the rules that need letter case, and return lower case. A passage `is_in_capitals` if all of it is."""
    if not is_in_capitals:
        text = apply_guarded_rules(_RULES, text)
    if not _MAY_KEEP_CAPITALS.search(text):
        return text.lower()
    parts = (_KEPT_IN_CAPITALS if is_in_capitals else _KEPT_IN_MIXED_CASE).split(text)
    parts[::2] = [part.lower() for part in parts[::2]]
    return "".join(parts)
