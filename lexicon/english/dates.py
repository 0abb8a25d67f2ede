"""The rules that read dates, times of day and decades."""

import re

from relisten.lexicon.english.number_names import ORDINAL_ENDING, number_words
from relisten.lexicon.rewriting import rule

_MONTHS = "january february march april may june july august september october november december".split()
_MONTH_BY_PREFIX = {month[:3]: month for month in _MONTHS}
_WEEKDAY_BY_PREFIX = {day[:3]: day for day in "monday tuesday wednesday thursday friday saturday sunday".split()}
MONTH_PREFIX = "|".join(_MONTH_BY_PREFIX)
_SHORT_MONTH = "jan|feb|mar|apr|jun|jul|aug|sept?|oct|nov|dec"
_WEEKDAY = "|".join([*_WEEKDAY_BY_PREFIX.values(), *_WEEKDAY_BY_PREFIX, "tues", "thurs?"])
_WEEKDAY_OR_MONTH = f"{_WEEKDAY}|{'|'.join(_MONTHS)}|{_SHORT_MONTH}"
# These two each capture one group.
_MONTH = rf"({'|'.join(_MONTHS)}|(?:{_SHORT_MONTH})\b\.?)(?![a-z])"
_DAY = rf"(3[01]|[12]\d|0?[1-9]){ORDINAL_ENDING}?"
# In "5 may be enough", "may" is the verb.
_NOT_THE_VERB_MAY = r"(?!(?<=\d )may [a-z])"


def _date(month: str, day: str, year: str = "") -> str:
    """Read a month's name and a day. The year stays in digits, for a later rule."""
    return f" {_MONTH_BY_PREFIX[month[:3]]} {number_words(int(day), 'ordinal')} {year}"


def _iso_date(match: re.Match[str]) -> str:
    year, month, day = match.groups()
    return _date(_MONTHS[int(month) - 1], day, f"{year} ")


def _slash_date(match: re.Match[str]) -> str:
    """Take the month to come first, as in American English, unless that is impossible."""
    month, day, year = match.groups()
    if int(month) > len(_MONTHS):
        month, day = day, month
    if int(month) > len(_MONTHS):
        return match[0]
    return _date(_MONTHS[int(month) - 1], day, year)


def _span_of_days(match: re.Match[str]) -> str:
    month, first, last = match.groups()
    return f"{_date(month, first)} to {number_words(int(last), 'ordinal')} "


def _day_of_month(match: re.Match[str]) -> str:
    day, month = match.groups()
    return f" the {number_words(int(day), 'ordinal')} of {_MONTH_BY_PREFIX[month[:3]]} "


def _span_of_names(match: re.Match[str]) -> str:
    names = _MONTH_BY_PREFIX | _WEEKDAY_BY_PREFIX
    return f"{names[match[1][:3]]} to {names[match[2][:3]]}"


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


def _time_with_seconds(match: re.Match[str]) -> str:
    time, seconds, half_day = match.groups()
    return f"{time}{half_day or ''}" + (f" and {int(seconds)} sec " if int(seconds) else " ")


def _decade(match: re.Match[str]) -> str:
    digits = match[1]
    words = number_words(int(digits), "year" if len(digits) == 4 else "cardinal")
    return f" {words[:-1]}ies " if words.endswith("y") else f" {words}s "


# Mon-Fri, or Jan-Mar.
SPAN_OF_NAMES = rule(rf"\b({_WEEKDAY_OR_MONTH})[-–]({_WEEKDAY_OR_MONTH})\b", _span_of_names)
NUMERIC_DATES = [
    # 2024-03-05, with any "t" before a time; 3/5/24; 25.12.2024.
    rule(rf"\b(\d{{4}})[-/](0[1-9]|1[0-2])[-/]{_DAY}(?:\b|t(?=\d))", _iso_date),
    rule(rf"\b{_DAY}/{_DAY}/(\d{{4}}|\d\d)\b", _slash_date),
    rule(rf"\b{_DAY}[-.]{_DAY}[-.]((?:19|20)\d\d)\b", _slash_date),
]
NAMED_DATES = [
    # 5-mar-2024; march 5-7; march 5th; the 5th of march; mar. 2024.
    rule(rf"\b(\d\d?)-({_SHORT_MONTH}|may)-(?=\d\d)", r"\1 of \2 "),
    rule(rf"\b{_MONTH} {_DAY}[-–]{_DAY}\b", _span_of_days),
    rule(rf"\b{_MONTH} {_DAY}\b(?![.,:]\d)", lambda match: _date(month=match[1], day=match[2])),
    rule(
        rf"\b(\d\d?)[-–](?={_DAY} {_NOT_THE_VERB_MAY}{_MONTH})",
        lambda m: f"the {number_words(int(m[1]), 'ordinal')} to ",
    ),
    rule(rf"\b(?:the )?(?<![.,:]){_DAY} (?:of )?{_NOT_THE_VERB_MAY}{_MONTH}", _day_of_month),
    rule(rf"\b({_SHORT_MONTH})\.? (?=(?:19|20)\d\d\b)", lambda match: f"{_MONTH_BY_PREFIX[match[1][:3]]} "),
]
TIMES = [
    # 9am-5pm; 9.30 pm becomes 9:30 pm; 9:30:15; 9:30 pm; 9pm.
    rule(r"(\d ?[ap] ?m|:\d\d) ?[-–] ?(?=\d)", r"\1 to "),
    rule(r"\b(\d\d?)\.(?=[0-5]\d ?[ap] ?m\b)", r"\1:"),
    rule(r"\b(\d\d?:[0-5]\d):([0-5]\d)(?![\d:])( ?[ap] ?m\b)?", _time_with_seconds),
    rule(r"\b(\d\d?)[-–](?=\d\d?(?::\d\d| ?[ap] ?m\b))", r"\1 to "),
    rule(r"\b(2[0-3]|[01]?\d):([0-5]\d)(?![\d:])(?: ?([ap]) ?m\b)?", _time),
    rule(r"(\d) ?([ap])m\b", r"\1 \2 m "),
]

_BEFORE_DURATION = "wait|waits|for|every|after|within|timeout|takes?|took|than|about|sleep|lasts?|lasted"
_AFTER_DURATION = "timeout|delay|intervals?|window|wait|pause|clip|later|ago|each|long"
_BEFORE_DECADE = "the|his|her|their|my|your|our|early|mid|late|low|high|upper|and|or"
DECADES = [
    # "30s" is a duration or a decade, as its neighbours say. Without a clue, the usual durations are taken for such.
    rule(rf"\b((?:{_BEFORE_DURATION}) \d0)s\b", r"\1 sec"),
    rule(rf"\b(\d0)s(?= (?:{_AFTER_DURATION})\b)", r"\1 sec"),
    rule(rf"\b((?:{_BEFORE_DECADE})[ -]\d\d?0)s\b", r"\1's"),
    rule(r"\b(10{2,3})s(?= of\b)", lambda match: "hundreds" if match[1] == "100" else "thousands"),
    rule(r"(?<=\w )([123]0)s\b(?! (?:of|and)\b)", r"\1 sec"),
    # 1990s, or 90's.
    rule(r"\b(?<!\d\.)(\d\d\d0|[1-9]0|\d\d0(?='))'?s\b", _decade),
]
