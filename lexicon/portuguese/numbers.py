"""Numbers, dates, times and measures in lower-case Portuguese text, as they are read aloud in Portugal."""

import re
from functools import lru_cache

from num2words import num2words

_MONTHS = "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro".split()
_LONGEST_NUMBER = 12
_LARGEST_ORDINAL = 9999
_UNITS = {
    "€": "euro", "$": "dólar", "km": "quilómetro", "m": "metro", "cm": "centímetro", "mm": "milímetro", "kg": "quilo",
    "g": "grama", "l": "litro", "ha": "hectare", "h": "hora", "°": "grau",
}  # fmt: skip
_FEMININE = {"um": "uma", "dois": "duas"}
_DEGREES = re.compile(r"(?<=\d) ?[º°] ?c\b")
_AN_HOUR = re.compile(r"(?<=km)/h\b")
_DATE = re.compile(r"(?=\d)(?<!\d)(0?[1-9]|[12]\d|3[01])([/.-])(0?[1-9]|1[0-2])\2(\d{4}|\d\d)(?!\d)")
_TIME = re.compile(r"(?=\d)(?<!\d)([01]?\d|2[0-4])[h:]([0-5]\d)(?!\w)")
_CURRENCY_FIRST = re.compile(r"([€$]) ?(\d+(?:[.,]\d+| \d{3}(?!\d))*)( mil milhões| milhão| milhões| mil\b)?")
_NUMBER = re.compile(
    r"([1-9]\d{0,2}(?:[. ]\d{3}){1,3}(?!\d)|\d+)(?:,(\d+))?"
    rf"(?:\.?([ºª])| ?(%)| ?({'|'.join(map(re.escape, _UNITS))})(?![\w-])|(?=( horas?\b)))?"
)


def spell_numbers(text: str) -> str:
    text = _DATE.sub(lambda date: f"{int(date[1])} de {_MONTHS[int(date[3]) - 1]} de {date[4]}", text)
    text = _TIME.sub(lambda time: f"{int(time[1])} h" + f" e {int(time[2])}" * (time[2] != "00"), text)
    text = _AN_HOUR.sub(" por hora", _DEGREES.sub(" ° celsius", text))
    return _NUMBER.sub(_number, _CURRENCY_FIRST.sub(_amount, text))


def _amount(match: re.Match[str]) -> str:
    sign, number, scale = match.groups()
    if not scale:
        return f"{number} {sign}"
    return f"{number}{scale}{' de' * (scale != ' mil')} {'euros' if sign == '€' else 'dólares'}"


def _number(match: re.Match[str]) -> str:
    """Only hours and ordinals are known to be feminine."""
    whole, fraction, ordinal, percent, unit, hours = match.groups()
    digits = re.sub(r"\D", "", whole)
    if ordinal and not fraction and len(digits) < _LONGEST_NUMBER and 0 < int(digits) <= _LARGEST_ORDINAL:
        words = num2words(int(digits), lang="pt", to="ordinal")
        return f" {words} ".replace("o ", "a " if ordinal == "ª" else "o ")
    words = _digits(digits)
    if unit == "h" or hours:
        words = " ".join(_FEMININE.get(word, word.replace("entos", "entas")) for word in words.split())
    if fraction:
        words += f" vírgula {_digits(fraction)}"
    if unit:
        plural = "" if digits == "1" and not fraction else "es" if unit == "$" else "s"
        words += f"{' de' * words.endswith(('lhão', 'lhões'))} {_UNITS[unit]}{plural}"
    return f" {words}{' por cento' * bool(percent)} "


@lru_cache(1 << 14)
def _digits(digits: str) -> str:
    """A very long number, or one that starts with a zero, is read a digit at a time."""
    parts = digits if len(digits) > _LONGEST_NUMBER or not int(digits[0]) else [digits]
    return " ".join(num2words(int(part), lang="pt") for part in parts)
