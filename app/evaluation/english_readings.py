"""The ways in which people say a written number in English: amounts, years, codes, money, times, dates, fractions."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import product

from num2words import num2words

_MONTHS = "january february march april may june july august september october november december".split()
_MONTH = rf"(?:{'|'.join(_MONTHS)}|(?:jan|feb|mar|apr|jun|jul|aug|sept?|oct|nov|dec)\b\.?)(?![a-z])"
_DAY = r"(?:3[01]|[12]\d|0?[1-9])"
_ORDINAL_ENDING = "(?:st|nd|rd|th)"
_AMOUNT = r"(?:(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|(?<![\w.])\.\d+)"
_CURRENCIES = {"$": ("dollar", "cents"), "£": ("pound", "pence"), "€": ("euro", "cents")}
_ZEROS = ("zero", "oh", "o")
_DENOMINATORS = {2: ["half", "halves"], 4: ["quarter", "quarters", "fourth", "fourths"]}
_FEWEST_CODE_DIGITS = 3
_MOST_CARDINAL_DIGITS = 15
_MINUTES_PER_HOUR = 60
_HOURS_ON_A_CLOCK = 12
_NAMED_MINUTES = {15: ["quarter", "a quarter"], 30: ["half"]}


def english_readings(expression: str) -> Iterator[str]:
    """Yield right readings of a match of `NUMBER_EXPRESSION`, in words."""
    for pattern, read in _KINDS:
        match = re.fullmatch(pattern, expression)
        if match:
            yield from read(*match.groups())
            return


def _phrases(*parts: Iterable[str]) -> Iterator[str]:
    """Yield each way to take one text of every part."""
    return map(" ".join, product(*parts))


def _words(number: int, form: str = "cardinal") -> str:
    return " ".join(re.findall("[a-z]+", num2words(number, to=form)))


def _cardinals(number: int, form: str = "cardinal") -> list[str]:
    """A number with every "and", with none, and with only the last; and each with "a" for a leading "one"."""
    full = _words(number, form)
    readings = [full, full.replace(" and ", " "), full.replace(" and ", " ", max(full.count(" and ") - 1, 0))]
    if full.startswith("one "):
        readings += [article + reading.removeprefix("one ") for reading in readings for article in ("a ", "")]
    return list(dict.fromkeys(readings))


def _digit_by_digit(digits: str) -> list[str]:
    readings = [" ".join(_words(int(digit)) if int(digit) else zero for digit in digits) for zero in _ZEROS]
    readings += [re.sub(r"\b(\w+) \1\b", r"double \1", reading) for reading in readings]
    return list(dict.fromkeys(readings))


def _two_digits(digits: str) -> list[str]:
    """The end of a year, a time or a room number: "twenty five", "oh five" or "hundred"."""
    if int(digits) == 0:
        return ["hundred"]
    return _digit_by_digit(digits) if int(digits[0]) == 0 else [_words(int(digits))]


def _integer(written: str) -> list[str]:
    digits = written.replace(",", "")
    if len(digits) > _MOST_CARDINAL_DIGITS:
        return _digit_by_digit(digits)
    number = int(digits)
    readings = _cardinals(number) if number else [*_ZEROS, "nought", "nil"]
    hundreds, rest = divmod(number, 100)
    if 10 < hundreds < 100 and hundreds % 10:  # "fifteen hundred and six"
        endings = [_words(rest), f"and {_words(rest)}"] if rest else [""]
        readings += _phrases([f"{_words(hundreds)} hundred"], endings)
    if "," in written:
        return readings
    if 0 < hundreds < 100 and number % 1000:  # "one twenty five", "twenty oh five"
        readings += _phrases([_words(hundreds)], _two_digits(digits[-2:]))
    if len(digits) >= _FEWEST_CODE_DIGITS or int(digits[0]) == 0:
        readings += _digit_by_digit(digits)
    return readings


def _amount(written: str) -> list[str]:
    whole, _, decimals = written.partition(".")
    if not decimals:
        return _integer(whole)
    is_below_one = not whole.strip("0")
    wholes = ["", *_ZEROS, "nought"] if is_below_one else _integer(whole)
    endings = _digit_by_digit(decimals) + (_two_digits(decimals) if len(decimals) == 2 and int(decimals) else [])
    readings = list(_phrases(wholes, ["point"], endings))
    if decimals.rstrip("0") == "5":
        readings += ["half", "a half"] if is_below_one else _phrases(wholes, ["and a half"])
    return readings


def _signed_amount(minus: str | None, amount: str, percent: str | None) -> Iterator[str]:
    signs = ["minus", "negative"] if minus else [""]
    return _phrases(signs, _amount(amount), ["percent", "per cent"] if percent else [""])


def _money(sign: str, amount: str, scale: str | None) -> Iterator[str]:
    unit, cent = _CURRENCIES[sign]
    units = [f"{unit}s", unit]
    whole, _, cents = amount.partition(".")
    if scale or len(cents) != 2:
        amounts = [*_amount(amount), "a"] if amount == "1" else _amount(amount)
        yield from _phrases(amounts, [scale or ""], units)
        return
    wholes = [*_integer(whole), "a"] if whole == "1" else _integer(whole or "0")
    if int(cents) == 0:
        yield from _phrases(wholes, units)
        return
    if not whole.strip("0"):
        yield f"{_words(int(cents))} {cent}"
    yield from _phrases(_integer(whole or "0"), _two_digits(cents))
    yield from _phrases(wholes, units, ["", "and"], [_words(int(cents))], ["", cent])


def _time(hour_digits: str, minute_digits: str | None, a_or_p: str | None) -> Iterator[str]:
    hour = int(hour_digits)
    minute = int(minute_digits or 0)
    on_clock = _words((hour - 1) % _HOURS_ON_A_CLOCK + 1)
    next_on_clock = _words(hour % _HOURS_ON_A_CLOCK + 1)
    hours = list(dict.fromkeys([_words(hour), on_clock, *_integer(hour_digits)]))
    if minute:
        left = _MINUTES_PER_HOUR - minute
        readings = list(_phrases(hours, _two_digits(f"{minute:02}")))
        readings += _phrases(_minutes(minute), ["past", "after"], [on_clock])
        readings += _phrases(_minutes(left), ["to"], [next_on_clock]) if left < minute else []
    else:
        readings = list(_phrases(hours, ["", "o'clock"]))
        readings += [] if a_or_p else _phrases(_integer(hour_digits), ["hundred"])
    return _phrases(readings, [f"{a_or_p} m", f"{a_or_p}m"] if a_or_p else [""])


def _minutes(count: int) -> list[str]:
    return [_words(count), f"{_words(count)} minutes", *_NAMED_MINUTES.get(count, [])]


def _date(month_name: str, day: str) -> list[str]:
    month = next(name for name in _MONTHS if name.startswith(month_name[:3]))
    ordinal = _words(int(day), "ordinal")
    days = [ordinal, f"the {ordinal}", _words(int(day))]
    return [*_phrases([month], days), *_phrases(days, ["of", ""], [month])]


def _numeric_date(first: str, second: str, year: str) -> Iterator[str]:
    """Either number may be the month. The numbers may also be read as they stand."""
    dates = list(_phrases(_integer(first), _integer(second)))
    for month, day in ((first, second), (second, first)):
        if int(month) <= len(_MONTHS):
            dates += _date(_MONTHS[int(month) - 1], day)
    return _phrases(dates, _integer(year)[:5])


def _iso_date(year: str, month: str, day: str) -> Iterator[str]:
    return _phrases(_date(_MONTHS[int(month) - 1], day), _integer(year))


def _fraction(whole: str | None, above: str, below: str) -> Iterator[str]:
    """A fraction, or two numbers such as a blood pressure."""
    ordinal = _words(int(below), "ordinal")
    names = _DENOMINATORS.get(int(below), [ordinal, f"{ordinal}s"])
    fractions = list(_phrases(["one", "a", ""] if int(above) == 1 else [_words(int(above))], names))
    if whole:
        yield from _phrases(_integer(whole), ["and"], fractions)
        return
    yield from fractions
    yield from _phrases(_integer(above), ["over", "", "out of", "slash"], _integer(below))


def _range(low: str, high: str, percent: str | None) -> Iterator[str]:
    """A range, a score, or a short telephone number."""
    return _phrases(_amount(low), ["to", "", "through"], _signed_amount(None, high, percent))


def _telephone_number(digits: str) -> list[str]:
    groups = re.findall(r"\d+", digits)
    by_group = [[*_digit_by_digit(group)[:2], *_integer(group)[:1]] for group in groups[:-1]]
    return [*_digit_by_digit("".join(groups)), *_phrases(*by_group, _integer(groups[-1]))]


# Each kind of expression and the function that reads its groups. The first that matches is taken.
_KINDS: list[tuple[str, Callable[..., Iterable[str]]]] = [
    (r"\b(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])\b", _iso_date),
    (rf"\b({_DAY})/({_DAY})/(\d{{4}}|\d\d)\b", _numeric_date),
    (rf"\b({_MONTH}) ({_DAY}){_ORDINAL_ENDING}?\b(?![.,:]\d)", _date),
    (rf"\b(?:the )?({_DAY}){_ORDINAL_ENDING}? (?:of )?({_MONTH})", lambda day, month: _date(month, day)),
    (r"\b(2[0-3]|[01]?\d)(?:[:.]([0-5]\d))? ?([ap])\.?m\b", _time),
    (r"\b(2[0-3]|[01]?\d):([0-5]\d)(?![\d:])()", _time),
    (r"((?:\b1-)?\(?\b\d{3}\)?[- .]\d{3}[-.]\d{4})\b", _telephone_number),
    (rf"([$£€]) ?({_AMOUNT})(?: (thousand|million|billion|trillion)\b)?", _money),
    (r"\b(?:(\d{1,4}) (?=[1-7]/[2348]\b))?(\d{1,3})/(\d{1,3})\b", _fraction),
    (rf"({_AMOUNT})[-–]({_AMOUNT})( ?%)?", _range),
    (rf"\b(\d{{1,12}}){_ORDINAL_ENDING}\b", lambda digits: _cardinals(int(digits), "ordinal")),
    (rf"((?<![\w)\]-])[-−])?({_AMOUNT})( ?%)?", _signed_amount),
]
# Matches any of them in lower-case text.
NUMBER_EXPRESSION = re.compile("|".join(pattern for pattern, _ in _KINDS))
