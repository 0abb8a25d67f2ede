"""The names of numbers in English, which all the rules for digits share."""

import re
from functools import lru_cache

from num2words import num2words

# The pattern of 1,234 or 1234, with any decimals. A version number has several sets of them.
NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,6}(?!\d)|\d+)(?:\.\d+)*"
ORDINAL_ENDING = "(?:st|nd|rd|th)"
# A longer number is read a digit at a time.
_MAX_NUMBER_DIGITS = 15


@lru_cache(maxsize=65536)
def number_words(number: int, form: str = "cardinal") -> str:
    """Return a number in words, with no hyphens or commas. `form` is "cardinal", "ordinal" or "year"."""
    return " ".join(re.findall(r"[a-z]+", num2words(number, to=form)))


def digit_by_digit(text: str) -> str:
    """Read each digit by itself, and pass over anything else."""
    return " ".join(number_words(int(digit)) for digit in text if digit.isdecimal())


def in_pairs(digits: str) -> str:
    """Read three or four digits as the number of a room or a flight: "four oh one", "fifteen forty nine"."""
    hundreds, rest = divmod(int(digits), 100)
    if rest == 0:
        return number_words(int(digits), "year")
    return f"{number_words(hundreds)} {'oh ' if rest < 10 else ''}{number_words(rest)}"


def quantity(number: str) -> str:
    """Read a match of `NUMBER`. Decimals go a digit at a time, as does a number that starts with a zero."""
    whole, *decimals = number.replace(",", "").split(".")
    is_code = len(whole) > _MAX_NUMBER_DIGITS or (len(whole) > 1 and int(whole[0]) == 0)
    whole_words = digit_by_digit(whole) if is_code else number_words(int(whole))
    return " point ".join([whole_words, *map(digit_by_digit, decimals)])


def noun(forms: str, *, singular: bool) -> str:
    """Choose from "singular|plural". A lone form is the singular, and its first word takes an "s" before any "per"."""
    singular_form, _, plural_form = forms.partition("|")
    if singular:
        return singular_form
    name, per, denominator = singular_form.partition(" per ")
    return plural_form or f"{name}s{per}{denominator}"


def quantity_of(number: str, forms: str) -> str:
    """Read a number, and after it the noun that agrees with it."""
    return f"{quantity(number)} {noun(forms, singular=number == '1')}"
