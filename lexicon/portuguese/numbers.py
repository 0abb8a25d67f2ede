"""Spelling out numbers, dates, times and measures in lower-case text, as they are read aloud in Portugal."""

import re
from functools import lru_cache

from num2words import num2words

from relisten.lexicon.rewriting import apply_rules, rule

_MONTHS = "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro".split()
_MAX_NUMBER_DIGITS = 12
_MAX_ORDINAL = 9999
_UNITS = {
    "€": "euro", "$": "dólar", "km": "quilómetro", "m": "metro", "cm": "centímetro", "mm": "milímetro", "kg": "quilo",
    "g": "grama", "l": "litro", "ha": "hectare", "h": "hora", "°": "grau",
}  # fmt: skip
_FEMININE = {"um": "uma", "dois": "duas"}

# The parts of the rules' patterns.
_FIRST_DIGIT = r"(?=\d)(?<!\d)"
_DAY = r"0?[1-9]|[12]\d|3[01]"
_MONTH = r"0?[1-9]|1[0-2]"
_HOUR = r"[01]?\d|2[0-4]"
_UNIT = "|".join(map(re.escape, _UNITS))
_NUMBER = re.compile(
    rf"""
    (?P<whole> [1-9]\d{{0,2}} (?:[. ]\d{{3}}){{1,3}} (?!\d) | \d+ )  # full stops or spaces group thousands
    (?: , (?P<decimals>\d+) )?
    (?:
        \.? (?P<ordinal>[ºª])
        | [ ]? (?P<percent>%)
        | [ ]? (?P<unit>{_UNIT}) (?![\w-])
        | (?= (?P<hours>[ ]horas?\b) )  # left in the text, but the number agrees with it
    )?
    """,
    re.VERBOSE,
)


def spell_numbers(text: str) -> str:
    """Replace every run of digits by words."""
    return _NUMBER.sub(_spell_number, apply_rules(_RULES, text))


def _rewrite_date(match: re.Match[str]) -> str:
    day, _, month, year = match.groups()
    return f"{int(day)} de {_MONTHS[int(month) - 1]} de {year}"


def _rewrite_time(match: re.Match[str]) -> str:
    hour, minute = match.groups()
    if minute == "00":
        return f"{int(hour)} h"
    return f"{int(hour)} h e {int(minute)}"


def _move_currency_last(match: re.Match[str]) -> str:
    sign, number, scale = match.groups()
    if not scale:
        return f"{number} {sign}"
    currency = "euros" if sign == "€" else "dólares"
    if scale == " mil":
        return f"{number}{scale} {currency}"
    return f"{number}{scale} de {currency}"


def _spell_number(match: re.Match[str]) -> str:
    """Read a match of `_NUMBER`. Only hours and ordinals are known to be feminine."""
    digits = re.sub(r"\D", "", match["whole"])
    decimals = match["decimals"]
    unit = match["unit"]
    if match["ordinal"] and not decimals and len(digits) < _MAX_NUMBER_DIGITS and 0 < int(digits) <= _MAX_ORDINAL:
        masculine = f" {num2words(int(digits), lang='pt', to='ordinal')} "
        return masculine.replace("o ", "a ") if match["ordinal"] == "ª" else masculine
    words = _spell_digits(digits)
    if unit == "h" or match["hours"]:
        words = " ".join(_FEMININE.get(word, word.replace("entos", "entas")) for word in words.split())
    if decimals:
        words += f" vírgula {_spell_digits(decimals)}"
    if unit:
        if words.endswith(("lhão", "lhões")):  # "um milhão de euros"
            words += " de"
        words += " " + _unit_name(unit, singular=digits == "1" and not decimals)
    if match["percent"]:
        words += " por cento"
    return f" {words} "


def _unit_name(unit: str, *, singular: bool) -> str:
    if singular:
        return _UNITS[unit]
    return _UNITS[unit] + ("es" if unit == "$" else "s")


@lru_cache(maxsize=16384)
def _spell_digits(digits: str) -> str:
    """Read digits as one number, or one at a time if they are too many or start with a zero."""
    numbers = list(digits) if len(digits) > _MAX_NUMBER_DIGITS or int(digits[0]) == 0 else [digits]
    return " ".join(num2words(int(number), lang="pt") for number in numbers)


# These add the words around numbers, in this order, and leave the digits for `_NUMBER`.
_RULES = [
    # A date: 25/4/1974.
    rule(rf"{_FIRST_DIGIT}({_DAY})([/.-])({_MONTH})\2(\d{{4}}|\d\d)(?!\d)", _rewrite_date),
    # A time: 9h30, or 9:30.
    rule(rf"{_FIRST_DIGIT}({_HOUR})[h:]([0-5]\d)(?!\w)", _rewrite_time),
    # 20 ºc, whose º would otherwise make an ordinal.
    rule(r"(?<=\d) ?[º°] ?c\b", " ° celsius"),
    rule(r"(?<=km)/h\b", " por hora"),
    # An amount with its sign first: €5, or €5 milhões.
    rule(r"([€$]) ?(\d+(?:[.,]\d+| \d{3}(?!\d))*)( mil milhões| milhão| milhões| mil\b)?", _move_currency_last),
]
