"""Spelling out digits as they are read aloud in English. This module puts all the rules for digits in order."""

import re

from relisten.lexicon.english import codes, dates, money, symbols, units
from relisten.lexicon.english.number_names import (
    NUMBER,
    ORDINAL_ENDING,
    digit_by_digit,
    number_words,
    quantity,
    quantity_of,
)
from relisten.lexicon.rewriting import apply_guarded_rules, guarded, rule

_DENOMINATORS = {"2": "half|halves", "3": "third", "4": "quarter", "8": "eighth", "16": "sixteenth"}
# Four digits in this range are read as a year.
_YEARS = range(1100, 2100)
# A number of more digits with no commas is read a digit at a time, unless it is round.
_MAX_UNGROUPED_DIGITS = 6
_PLAIN_NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,6}|\d{1,6})(?:\.\d{1,6})?"
# A hyphen with spaces around it makes a range only before a measure.
_RANGE_START = (
    rf"(?<![\w.,])(?<![a-z]-)({_PLAIN_NUMBER})"
    rf"(?:[-–]| – | - (?=[\d.]+ ?(?:{units.UNIT})\b))"
    rf"(?={_PLAIN_NUMBER}(?![\d–]|-\d))"
)
_RATIO_WORD = "ratio|dilution|scale|odds|mix|split|titer|titre|randomi[sz]\\w+"


def spell_numbers(text: str) -> str:
    """Replace every run of digits by words. The text is in lower case, apart from the symbols of some units."""
    return apply_guarded_rules(_RULES, text)


def _ordinal(match: re.Match[str]) -> str:
    return f" {number_words(int(match[1].replace(',', '')), 'ordinal')} "


def _over(match: re.Match[str]) -> str:
    """Read a blood pressure, whose first number is the greater."""
    return f"{match[1]} over {match[2]}" if int(match[1]) > int(match[2]) else match[0]


def _bare_number(match: re.Match[str]) -> str:
    """Read a number that no other rule has claimed: as a year, as a serial number, or as a quantity."""
    number = match[0]
    if number.isdecimal():
        if len(number) == 4 and int(number) in _YEARS:
            return f" {number_words(int(number), 'year')} "
        if len(number) > _MAX_UNGROUPED_DIGITS and not number.endswith("000"):
            return f" {digit_by_digit(number)} "
    return f" {quantity(number)} "


# The order matters. Some rules only respell digits in the form that a later one reads.
_RULES = [
    guarded(r"\d[-/.]\d\d?[-/.]\d", *dates.NUMERIC_DATES),
    guarded(dates.MONTH_PREFIX, *dates.NAMED_DATES),
    guarded(r"\d(?:[-. ]\d{3}|[-.]\d+[-.]\d)|\+\d", *codes.GROUPED_DIGITS),
    guarded(codes.CODE_WORD, *codes.NAMED_CODES),
    guarded(
        r"\d:\d",
        # A ratio that looks like a time: 1:10 dilution.
        rule(rf"(?<=\d):(?=\d+ (?:{_RATIO_WORD})\b)", " to "),
        rule(rf"\b((?:{_RATIO_WORD})(?: of| is| was)? \d+):(?=\d)", r"\1 to "),
    ),
    guarded(r"\d(?::\d| ?[ap] ?m\b)", *dates.TIMES),
    # Any other ratio: 3:1.
    guarded(
        r"\d:\d",
        rule(r"(?<![\d:])(\d{1,2}):(?=(?:\d|[1-9]\d*00|[\d,]+,000|\d\.\d+)\b(?!,\d))", r"\1 to "),
        rule(r"(?<=\d):(?=\d)", " "),
    ),
    # 10 000 becomes 10,000.
    guarded(" 000", rule(r"(?<=\d) (?=000\b)", ",")),
    guarded(money.CURRENCY, *money.MONEY),
    guarded(r"\^|\de[-−+\d]", *symbols.POWERS),
    guarded(
        r"[-–−]",
        # A range of measures, such as 5%-10% or 5mg-10mg; a plain range, but not a chain such as 1-2-3; a sign.
        rule(rf"(\d ?(?:{units.UNIT}))(?:[-–]| – )(?=\d)", r"\1 to "),
        rule(_RANGE_START, r"\1 to "),
        rule(r"\b(q[1-4])[-–](?=q[1-4]\b)", r"\1 to "),
        rule(r"(?<![\w)\]-])[-−](?=\.?\d)", " minus "),
    ),
    # A point that starts a number: .5.
    guarded(r"\.\d", rule(r"(?<![\w.)\]])\.(\d+)", lambda match: f" point {digit_by_digit(match[1])} ")),
    guarded(
        r"\d/\d",
        # 2 1/2 becomes 2 and 1/2; 1/2; a score of 7/10; a blood pressure.
        rule(r"\b(\d{1,4}) (?=[1-7]/[2348]\b)", r"\1 and "),
        rule(r"\b([1-7])/([2348]|16)\b", lambda match: f" {quantity_of(match[1], _DENOMINATORS[match[2]])} "),
        rule(r"(?<![\d/.])(\d|10)/(?=10\b(?!/)|5 (?:strength|power|stars)\b)", r"\1 out of "),
        rule(r"(?<![\d/.])([6-9]\d|[12]\d\d)/([3-9]\d|1\d\d)(?![\d/])(?<!60/40)(?<!70/30)", _over),
    ),
    # A size or a product: 3x4.
    guarded(r"\d ?[x×*] ?\d", rule(r"(?<=\d) ?x ?(?=\d)", " by "), rule(r"(?<=\d) \* (?=\d)", " times ")),
    guarded(r"0'?s\b", *dates.DECADES),
    # 1h30m; 2m 30s; 5'10"; q4-6h.
    guarded(
        r"\d[hm] ?\d",
        rule(r"\b(\d\d?)h ?(\d\d?)m(?![a-z])", r"\1 hr \2 min "),
        rule(r"\b(\d\d?)m ?(?=\d\d?(?:s| sec)\b)", r"\1 min "),
    ),
    guarded(r"\d['′]", rule(r"""\b(\d)['′] ?(\d\d?)(?:["”]|′′)""", r"\1 foot \2")),
    guarded(r"q\d", rule(r"\bq(\d\d?)[-–](\d\d?h)\b", r"q \1 to \2"), rule(r"\bq(\d\d?h)\b", r"q \1")),
    # 5m users.
    guarded(
        r"\dm ", rule(r"(?<=\d)m(?= (?:users|people|customers|shares|units|rows|records|subscribers)\b)", " million")
    ),
    guarded(rf"\d[ -]?(?:sq|cu|in[\^23]|(?:{units.UNIT})(?![a-z]))", *units.MEASURES),
    guarded("/[a-zμ]| per ", *units.RATES),
    guarded(rf"\d{ORDINAL_ENDING}", rule(rf"\b(\d{{1,3}}(?:,\d{{3}}){{1,3}}|\d{{1,12}}){ORDINAL_ENDING}\b", _ordinal)),
    guarded(r"\d", rule(rf"(?=\d){NUMBER}", _bare_number)),
]
