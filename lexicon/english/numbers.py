"""Digits as they are read aloud in English: amounts, dates, times, ordinals and units."""

import re
from collections.abc import Callable
from functools import lru_cache

from num2words import num2words

_MONTHS = "january february march april may june july august september october november december".split()
_MONTH_NAMES = {month[:3]: month for month in _MONTHS}
_MONTH = rf"({'|'.join(_MONTHS)}|(?:jan|feb|mar|apr|jun|jul|aug|sept?|oct|nov|dec)\b\.?)(?![a-z])"
_CURRENCIES = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "€": ("euro", "euros", "cent", "cents"),
    "¥": ("yen", "yen", "sen", "sen"),
}
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion"}
_UNITS = {
    "%": "percent|percent", "¢": "cent|cents", "°": "degree|degrees",
    "°c": "degree celsius|degrees celsius", "°f": "degree fahrenheit|degrees fahrenheit",
    "km": "kilometer|kilometers", "cm": "centimeter|centimeters", "mm": "millimeter|millimeters",
    "kg": "kilogram|kilograms", "mg": "milligram|milligrams", "ml": "milliliter|milliliters",
    "lb": "pound|pounds", "lbs": "pound|pounds", "oz": "ounce|ounces", "ft": "foot|feet",
    "mph": "mile per hour|miles per hour", "km/h": "kilometer per hour|kilometers per hour",
    "kb": "kilobyte|kilobytes", "mb": "megabyte|megabytes", "gb": "gigabyte|gigabytes", "tb": "terabyte|terabytes",
    "hz": "hertz|hertz", "khz": "kilohertz|kilohertz", "mhz": "megahertz|megahertz", "ghz": "gigahertz|gigahertz",
    "ms": "millisecond|milliseconds", "min": "minute|minutes", "hr": "hour|hours", "hrs": "hour|hours",
}  # fmt: skip
_UNIT = "|".join(sorted(_UNITS, key=len, reverse=True))
_FRACTIONS = {"2": "half|halves", "3": "third|thirds", "4": "quarter|quarters", "8": "eighth|eighths"}
_NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,6}(?!\d)|\d+)(?:\.\d+)*"
_DAY = r"(3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th)?"
_MOST_DIGITS = 15


def spell_numbers(text: str) -> str:
    """Replace every run of digits in lower-case `text` by words."""
    for pattern, spell in _RULES:
        text = pattern.sub(spell, text)
    return text


@lru_cache(maxsize=65536)
def number_words(number: int, form: str = "cardinal") -> str:
    """`form` is `cardinal`, `ordinal` or `year`."""
    return " ".join(re.findall(r"[a-z]+", num2words(number, to=form)))


def _digits(digits: str) -> str:
    return " ".join(number_words(int(digit)) for digit in digits)


def _quantity(number: str) -> str:
    whole, *decimals = number.replace(",", "").split(".")
    code = len(whole) > _MOST_DIGITS or (len(whole) > 1 and int(whole[0]) == 0)
    return " point ".join([_digits(whole) if code else number_words(int(whole)), *map(_digits, decimals)])


def _plain(match: re.Match[str]) -> str:
    number = match[0]
    if len(number) == 4 and number.isdecimal() and 1100 <= int(number) <= 2099:
        return f" {number_words(int(number), 'year')} "
    serial = len(number) > 6 and number.isdecimal() and not number.endswith("000")
    return f" {_digits(number) if serial else _quantity(number)} "


def _money(match: re.Match[str]) -> str:
    one, many, small_one, small_many = _CURRENCIES[match[1]]
    amount = match[2]
    scale = match[3]
    if scale:
        return f" {_quantity(amount)} {_SCALES.get(scale, scale)} {many} "
    whole, _, cents = amount.partition(".")
    if len(cents) != 2:
        return f" {_quantity(amount)} {one if amount == '1' else many} "
    large = f"{_quantity(whole)} {one if whole == '1' else many}"
    small = f"{number_words(int(cents))} {small_one if cents == '01' else small_many}"
    return f" {large if cents == '00' else small if whole == '0' else f'{large} and {small}'} "


def _date(month: str, day: str, year: str = "") -> str:
    return f" {_MONTH_NAMES[month[:3]]} {number_words(int(day), 'ordinal')} {year}"


def _slash_date(match: re.Match[str]) -> str:
    """Month first, as in American English, unless that is impossible."""
    month, day = (match[1], match[2]) if int(match[1]) <= 12 else (match[2], match[1])
    return _date(_MONTHS[int(month) - 1], day, match[3]) if int(month) <= 12 else match[0]


def _time(match: re.Match[str]) -> str:
    hour = number_words(int(match[1]))
    minute = int(match[2])
    half_day = f"{match[3]} m" if match[3] else ""
    if minute == 0:
        return f" {hour} {half_day} " if half_day else f" {hour} o'clock "
    return f" {hour} {'oh ' if minute < 10 else ''}{number_words(minute)} {half_day} "


def _counted(number: str, forms: str) -> str:
    return f" {_quantity(number)} {forms.split('|')[number != '1']} "


def _decade(match: re.Match[str]) -> str:
    words = number_words(int(match[1]), "year" if len(match[1]) == 4 else "cardinal")
    return f" {words[:-1]}ies " if words.endswith("y") else f" {words}s "


_RULES: list[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]]] = [
    (re.compile(rf"\b(\d{{4}})-(0[1-9]|1[0-2])-{_DAY}\b"), lambda m: _date(_MONTHS[int(m[2]) - 1], m[3], m[1])),
    (re.compile(rf"\b{_DAY}/{_DAY}/(\d{{4}}|\d\d)\b"), _slash_date),
    (re.compile(rf"\b{_MONTH} {_DAY}\b(?![.,:]\d)"), lambda m: _date(m[1], m[2])),
    (
        re.compile(rf"\b(?:the )?(?<![.,:]){_DAY} (?:of )?(?!(?<=\d )may [a-z]){_MONTH}"),
        lambda m: f" the {number_words(int(m[1]), 'ordinal')} of {_MONTH_NAMES[m[2][:3]]} ",
    ),
    (re.compile(r"(?:\bnos?\. ?|#)(?=\d)"), " number "),
    (re.compile(r"\b(\d\d?)\.(?=[0-5]\d ?[ap] ?m\b)"), r"\1:"),
    (re.compile(r"\b(2[0-3]|[01]?\d):([0-5]\d)(?![\d:])(?: ?([ap]) ?m\b)?"), _time),
    (re.compile(r"(?:(?<=\d)|(?<=\d ))([ap])m\b"), r" \1 m "),
    (re.compile(r"\(?\b(\d{3})\)?[- .](\d{3})[-.](\d{4})\b"), lambda m: f" {_digits(m[1] + m[2] + m[3])} "),
    (re.compile(r"(?<=\d) (?=000\b)"), ","),
    (re.compile(r"(%|[$£€¥][\d,.]{1,20})[-–](?=[$£€¥]?\d)"), r"\1 to "),
    (re.compile(rf"(?<![\d.,])({_NUMBER}) ?([£€¥])(?! ?\d)"), r"\2\1"),
    (re.compile(rf"([$£€¥]) ?({_NUMBER})(?: ?(thousand|million|billion|trillion|bn|[kmb])\b)?"), _money),
    (re.compile(r"(?<![\w)\]-])[-−](?=\d)"), " minus "),
    (re.compile(r"(?<![\w.)\]])\.(\d+)"), lambda m: f" point {_digits(m[1])} "),
    (re.compile(r"\b(\d{1,4})[-–](?=\d{1,4}\b(?![-–]))"), r"\1 to "),
    (re.compile(r"\b(\d{1,4}) (?=[1-7]/[2348]\b)"), r"\1 and "),
    (re.compile(r"\b([1-7])/([2348])\b"), lambda m: _counted(m[1], _FRACTIONS[m[2]])),
    (re.compile(rf"(?<![\d.])({_NUMBER}) ?({_UNIT})(?!\w)"), lambda m: _counted(m[1], _UNITS[m[2]])),
    (
        re.compile(r"\b(\d{1,3}(?:,\d{3}){1,3}|\d{1,12})(?:st|nd|rd|th)\b"),
        lambda m: f" {number_words(int(m[1].replace(',', '')), 'ordinal')} ",
    ),
    (re.compile(r"\b(\d\d\d0|[1-9]0)'?s\b"), _decade),
    (re.compile(_NUMBER), _plain),
]
