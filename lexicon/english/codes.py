"""The rules that read digits which name something rather than count it: telephones, versions, addresses, runways."""

import re

from relisten.lexicon.english.number_names import digit_by_digit, in_pairs, quantity
from relisten.lexicon.english.units import UNIT
from relisten.lexicon.rewriting import rule

# The words after which a number is read a digit at a time, and those after which it is read in pairs.
_BEFORE_DIGITS = "zip|zip code|postcode|extension|pin|squawk|squawking|heading|qnh|altimeter|flight level|dial|otp"
_BEFORE_PAIRS = "room|suite|flight|error|http|status|port|form|boeing|rfc|highway|route"
CODE_WORD = f"{_BEFORE_DIGITS}|{_BEFORE_PAIRS}|runway|rwy|fl|call|version|python|v\\d|0x|401|n\\d"
_SIDES = {"l": "left", "r": "right", "c": "center", "": ""}


def _digits(match: re.Match[str]) -> str:
    return f" {digit_by_digit(match[0])} "


def _local_telephone(match: re.Match[str]) -> str:
    """Read 555-0123 as a telephone number, but leave a range of round numbers or of years."""
    first, second = match.groups()
    is_range = (first.endswith(("0", "25", "75")) and second.endswith("0")) or second[:2] in ("10", "11")
    return match[0] if is_range and first != "555" and not second.startswith("0") else _digits(match)


def _dotted(number: str, dot: str) -> str:
    return f" {f' {dot} '.join(map(quantity, number.split('.')))} "


def _ip_address(match: re.Match[str]) -> str:
    return f" {' dot '.join(map(digit_by_digit, match[0].split('.')))} "


GROUPED_DIGITS = [
    # +44 20 7946 0958; (555) 123-4567; 123-45-6789 or an ISBN; 555-0123; a card's number; a ZIP+4 code.
    rule(
        r"(?<![\w+])\+(?=(?:[-. ()]{0,2}\d){9})\d{1,3}(?:[-. ()]{1,2}\d{1,10}){1,5}\b", lambda m: f" plus{_digits(m)}"
    ),
    rule(r"(?:\b1[-. ])?\(?\b\d{3}\)?[- .]\d{3}[-.]\d{4}\b", _digits),
    rule(r"\b(?=(?:-?\d){8})\d{1,7}(?:-\d{1,7}){2,6}\b", _digits),
    rule(rf"(?<![\w.,$£€-])([2-9]\d\d)-(\d{{4}})\b(?![-.,]\d| ?(?:{UNIT})(?!\w))", _local_telephone),
    rule(r"\b\d{4}(?: \d{4}){3}\b|\b0\d{2,4} \d{3,4} ?\d{3,4}\b|\b\d{5}-\d{4}\b", _digits),
    # cve-2021-44228: the hyphen is no range.
    rule(r"\b([a-z]{2,5}-\d{4})-(\d{3,7})\b", lambda match: f"{match[1]} {digit_by_digit(match[2])} "),
    # 192.168.0.1; 2.10.3.
    rule(r"(?<![\d.])(?=\d{2,3}\.|(\d)\.\1\.)\d{1,3}(?:\.\d{1,3}){3}(?!\.?\d)", _ip_address),
    rule(r"(?<![\d.,])\d{1,4}(?:\.\d{1,4}){2,5}(?!\.?\d)", lambda match: _dotted(match[0], "point")),
]
NAMED_CODES = [
    rule(r"\b(version |python |v)(\d{1,3}\.[1-9]\d)\b(?!\.\d)", lambda match: match[1] + _dotted(match[2], "point")),
    rule(r"\bfl ?(?=\d{2,3}\b)", "flight level "),
    rule(
        r"\b(?:runway|rwy) ?(\d\d?)([lrc]?)\b",
        lambda match: f"runway {digit_by_digit(match[1])} {_SIDES[match[2]]} ",
    ),
    rule(rf"\b({_BEFORE_DIGITS}):? (\d{{3,8}})\b(?![.,]\d)", lambda match: f"{match[1]} {digit_by_digit(match[2])} "),
    rule(r"(?<=\bcall )(?:911|999|112|111)\b", _digits),
    rule(
        rf"\b({_BEFORE_PAIRS}) ([1-9]\d{{2,3}})\b(?![.,]\d| ?(?:{UNIT})(?!\w))-?",
        lambda match: f"{match[1]} {in_pairs(match[2])} ",
    ),
    # An aircraft's registration: n123ab.
    rule(r"\bn(\d{2,4})([a-z]{2})\b", lambda match: f" n {digit_by_digit(match[1])} {' '.join(match[2])} "),
    rule(r"\b401 ?\(?k\b\)?", " four oh one k "),
    rule(r"\b0x([\da-f]+)\b", lambda match: f" 0 x {' '.join(match[1])} "),
]
