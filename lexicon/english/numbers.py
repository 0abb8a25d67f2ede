"""Spelling out digits as they are read aloud in English: amounts, dates, times, ordinals and units."""

import re
from functools import lru_cache
from typing import NamedTuple

from num2words import num2words

from relisten.lexicon.rewriting import apply_rules, rule


class _Currency(NamedTuple):
    """The names of a currency's unit and of its hundredth, each as "singular|plural"."""

    unit: str
    cent: str


_MONTHS = "january february march april may june july august september october november december".split()
_MONTH_BY_PREFIX = {month[:3]: month for month in _MONTHS}
_CURRENCIES = {
    "$": _Currency("dollar|dollars", "cent|cents"),
    "£": _Currency("pound|pounds", "penny|pence"),
    "€": _Currency("euro|euros", "cent|cents"),
    "¥": _Currency("yen|yen", "sen|sen"),
}
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion"}
# Units and denominators, each as "singular|plural".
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
_DENOMINATORS = {"2": "half|halves", "3": "third|thirds", "4": "quarter|quarters", "8": "eighth|eighths"}

# Four digits in this range are read as a year.
_YEARS = range(1100, 2100)
# A longer number is read a digit at a time. So is one of more than a few digits with no commas, unless it is round.
_MAX_NUMBER_DIGITS = 15
_MAX_UNGROUPED_DIGITS = 6

# The parts of the rules' patterns. _MONTH and _DAY each capture one group, and the others none.
_MONTH = rf"({'|'.join(_MONTHS)}|(?:jan|feb|mar|apr|jun|jul|aug|sept?|oct|nov|dec)\b\.?)(?![a-z])"
_ORDINAL_ENDING = "(?:st|nd|rd|th)"
_DAY = rf"(3[01]|[12]\d|0?[1-9]){_ORDINAL_ENDING}?"
# 1,234 or 1234, with any decimals. A version number has several sets of them.
_NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,6}(?!\d)|\d+)(?:\.\d+)*"
_CURRENCY = "[$£€¥]"
_UNIT = "|".join(sorted(_UNITS, key=len, reverse=True))
# In "5 may be enough", "may" is the verb.
_NOT_THE_VERB_MAY = r"(?!(?<=\d )may [a-z])"


def spell_numbers(text: str) -> str:
    """Replace every run of digits in lower-case text by words."""
    return apply_rules(_RULES, text)


@lru_cache(maxsize=65536)
def number_words(number: int, form: str = "cardinal") -> str:
    """Return a number in words, with no hyphens or commas. `form` is "cardinal", "ordinal" or "year"."""
    return " ".join(re.findall(r"[a-z]+", num2words(number, to=form)))


def _digit_by_digit(digits: str) -> str:
    return " ".join(number_words(int(digit)) for digit in digits)


def _quantity(number: str) -> str:
    """Read a match of `_NUMBER`. Decimals go a digit at a time, as does a number that starts with a zero."""
    whole, *decimals = number.replace(",", "").split(".")
    is_code = len(whole) > _MAX_NUMBER_DIGITS or (len(whole) > 1 and int(whole[0]) == 0)
    whole_words = _digit_by_digit(whole) if is_code else number_words(int(whole))
    return " point ".join([whole_words, *map(_digit_by_digit, decimals)])


def _noun(forms: str, *, singular: bool) -> str:
    singular_form, plural_form = forms.split("|")
    return singular_form if singular else plural_form


def _quantity_of(number: str, forms: str) -> str:
    """Read a number, and after it the noun that agrees with it."""
    return f"{_quantity(number)} {_noun(forms, singular=number == '1')}"


def _date(month: str, day: str, year: str = "") -> str:
    """Read a month's name and a day. The year stays in digits, for a later rule."""
    return f" {_MONTH_BY_PREFIX[month[:3]]} {number_words(int(day), 'ordinal')} {year}"


def _iso_date(match: re.Match[str]) -> str:
    year, month, day = match.groups()
    return _date(_MONTHS[int(month) - 1], day, year)


def _slash_date(match: re.Match[str]) -> str:
    """Take the month to come first, as in American English, unless that is impossible."""
    month, day, year = match.groups()
    if int(month) > len(_MONTHS):
        month, day = day, month
    if int(month) > len(_MONTHS):
        return match[0]
    return _date(_MONTHS[int(month) - 1], day, year)


def _day_of_month(match: re.Match[str]) -> str:
    day, month = match.groups()
    return f" the {number_words(int(day), 'ordinal')} of {_MONTH_BY_PREFIX[month[:3]]} "


def _time(match: re.Match[str]) -> str:
    hour_digits, minute_digits, a_or_p = match.groups()
    hour = number_words(int(hour_digits))
    minute = int(minute_digits)
    half_day = f"{a_or_p} m" if a_or_p else ""
    if minute == 0:
        return f" {hour} {half_day} " if half_day else f" {hour} o'clock "
    if minute < 10:
        return f" {hour} oh {number_words(minute)} {half_day} "
    return f" {hour} {number_words(minute)} {half_day} "


def _money(match: re.Match[str]) -> str:
    sign, amount, scale = match.groups()
    currency = _CURRENCIES[sign]
    if scale:
        return f" {_quantity(amount)} {_SCALES.get(scale, scale)} {_noun(currency.unit, singular=False)} "
    whole, _, cents = amount.partition(".")
    if len(cents) != 2:
        return f" {_quantity_of(amount, currency.unit)} "
    whole_words = _quantity_of(whole, currency.unit)
    cent_words = f"{number_words(int(cents))} {_noun(currency.cent, singular=cents == '01')}"
    if cents == "00":
        return f" {whole_words} "
    if whole == "0":
        return f" {cent_words} "
    return f" {whole_words} and {cent_words} "


def _ordinal(match: re.Match[str]) -> str:
    return f" {number_words(int(match[1].replace(',', '')), 'ordinal')} "


def _decade(match: re.Match[str]) -> str:
    digits = match[1]
    words = number_words(int(digits), "year" if len(digits) == 4 else "cardinal")
    return f" {words[:-1]}ies " if words.endswith("y") else f" {words}s "


def _bare_number(match: re.Match[str]) -> str:
    """Read a number that no other rule has claimed: as a year, as a serial number, or as a quantity."""
    number = match[0]
    if number.isdecimal():
        if len(number) == 4 and int(number) in _YEARS:
            return f" {number_words(int(number), 'year')} "
        if len(number) > _MAX_UNGROUPED_DIGITS and not number.endswith("000"):
            return f" {_digit_by_digit(number)} "
    return f" {_quantity(number)} "


# The order matters. Some rules only respell digits in the form that a later one reads.
_RULES = [
    # Dates: 2024-03-05; 3/5/24; march 5th; the 5th of march.
    rule(rf"\b(\d{{4}})-(0[1-9]|1[0-2])-{_DAY}\b", _iso_date),
    rule(rf"\b{_DAY}/{_DAY}/(\d{{4}}|\d\d)\b", _slash_date),
    rule(rf"\b{_MONTH} {_DAY}\b(?![.,:]\d)", lambda match: _date(month=match[1], day=match[2])),
    rule(rf"\b(?:the )?(?<![.,:]){_DAY} (?:of )?{_NOT_THE_VERB_MAY}{_MONTH}", _day_of_month),
    # no. 5, or #5
    rule(r"(?:\bnos?\. ?|#)(?=\d)", " number "),
    # Times: 9.30 pm becomes 9:30 pm; 9:30 pm; 9pm.
    rule(r"\b(\d\d?)\.(?=[0-5]\d ?[ap] ?m\b)", r"\1:"),
    rule(r"\b(2[0-3]|[01]?\d):([0-5]\d)(?![\d:])(?: ?([ap]) ?m\b)?", _time),
    rule(r"(?:(?<=\d)|(?<=\d ))([ap])m\b", r" \1 m "),
    # A telephone number: (555) 123-4567.
    rule(r"\(?\b(\d{3})\)?[- .](\d{3})[-.](\d{4})\b", lambda match: f" {_digit_by_digit(''.join(match.groups()))} "),
    # 10 000 becomes 10,000.
    rule(r"(?<=\d) (?=000\b)", ","),
    # A range of percentages or amounts: 5%-10%, $5-$10.
    rule(rf"(%|{_CURRENCY}[\d,.]{{1,20}})[-–](?={_CURRENCY}?\d)", r"\1 to "),
    # Money: 5€ becomes €5; $5.50, or $5 million.
    rule(rf"(?<![\d.,])({_NUMBER}) ?([£€¥])(?! ?\d)", r"\2\1"),
    rule(rf"({_CURRENCY}) ?({_NUMBER})(?: ?(thousand|million|billion|trillion|bn|[kmb])\b)?", _money),
    # A sign or a point that starts a number: -5; .5.
    rule(r"(?<![\w)\]-])[-−](?=\d)", " minus "),
    rule(r"(?<![\w.)\]])\.(\d+)", lambda match: f" point {_digit_by_digit(match[1])} "),
    # A range: 5-10.
    rule(r"\b(\d{1,4})[-–](?=\d{1,4}\b(?![-–]))", r"\1 to "),
    # Fractions: 2 1/2 becomes 2 and 1/2; 1/2.
    rule(r"\b(\d{1,4}) (?=[1-7]/[2348]\b)", r"\1 and "),
    rule(r"\b([1-7])/([2348])\b", lambda match: f" {_quantity_of(match[1], _DENOMINATORS[match[2]])} "),
    # A measure: 5 km.
    rule(rf"(?<![\d.])({_NUMBER}) ?({_UNIT})(?!\w)", lambda match: f" {_quantity_of(match[1], _UNITS[match[2]])} "),
    # An ordinal: 21st.
    rule(rf"\b(\d{{1,3}}(?:,\d{{3}}){{1,3}}|\d{{1,12}}){_ORDINAL_ENDING}\b", _ordinal),
    # A decade: 1990s, or 90's.
    rule(r"\b(\d\d\d0|[1-9]0)'?s\b", _decade),
    rule(_NUMBER, _bare_number),
]
