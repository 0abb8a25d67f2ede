"""Telling what the number at the end of a term list's line is: a weight, a count, or a part of the term."""

import re
from typing import NamedTuple

from relisten.lexicon.terms.entries import MOST_WEIGHT, WEIGHT, parse_weight

# PocketSphinx's keyword lists have a threshold, and sherpa-onnx's a threshold and the original spelling.
_THRESHOLD = re.compile(r" /[\de.+-]+/$| #\d\.\d+(?= |$)")
_MARKED_WEIGHT = re.compile(
    rf"""
    (?P<term> .*? [^\s:|^] ) (?:
        (?<!\s\d)(?<!\s\d\d)(?<!\s\d\d\d)(?<!^\d)(?<!^\d\d) [:|^] [ ]?  # "GPT-4:2", unlike "John 3:16"
        | [ ]+ [:|] [ ]?
        | : (?=[-−+]|\d+\.\d)
        | [ ]* [\t,;] [ \t]* (?=[-−+]) | [ ]+ (?=[-−]\d)                # with a sign, a number is nothing else
    ) "? (?P<weight> {WEIGHT} ) "? [\t,;]*
    """,
    re.VERBOSE,
)
_TRAILING_NUMBER = re.compile(
    rf"""(?P<term> .*? [^\s,;] ) (?P<separator> [ ]*(?:[\t;]|(?<!\d),|,(?!\d{{3}}))[ \t]* | [ ]+ )
    "? (?P<weight> {WEIGHT} ) "? [\t,;]*""",
    re.VERBOSE,
)
_MAX_LINE_CHARS = 1000
_MIN_COUNTED_LINES = 5
_MIN_COUNTED_LINES_WITH_CAPITALS = 50
_MIN_FRACTION_WITH_NUMBERS = 0.9
_MIN_LINES_OF_ANY_WEIGHTS = 3


class WeightedLine(NamedTuple):
    """A line without its weight. `doubt` says how it was read, if it could mean two things."""

    text: str
    weight: float = 1.0
    doubt: str = ""


def split_off_weights(lines: list[str]) -> list[WeightedLine]:
    """Take the weight off each line that has one. A number after a space is judged by the whole list."""
    lines = [_THRESHOLD.sub("", line) for line in lines]
    marked = [_match(_MARKED_WEIGHT, line) for line in lines]
    numbered = [None if weight else _match(_TRAILING_NUMBER, line) for line, weight in zip(lines, marked, strict=True)]
    matches = [match for match in numbered if match]
    terms = {match["term"] for match in matches}
    # A word that comes with several numbers, as in "Boeing 737" and "Boeing 747", shows that they are names.
    are_names = len(terms) < len({match[0] for match in matches})
    are_all_numbered = len(matches) > _MIN_FRACTION_WITH_NUMBERS * (sum(map(bool, lines)) - sum(map(bool, marked)))
    are_counts = are_all_numbered and _are_counts(matches, are_names=are_names)

    weighted = []
    for line, weight, number in zip(lines, marked, numbered, strict=True):
        if weight:
            weighted.append(_read_marked(weight))
        elif not number or (are_names and number["separator"].strip(" ") == ""):
            weighted.append(WeightedLine(line))
        elif are_counts:
            doubt = "the numbers are taken for counts, and ignored; write weights as `term:2`, and names in words"
            weighted.append(WeightedLine(number["term"], doubt=doubt))
        elif number["separator"].strip(" "):
            weighted.append(_read_column(number))
        else:
            weighted.append(_read_after_space(number, lines_like_it=len(matches) if are_all_numbered else 0))
    return weighted


def _match(pattern: re.Pattern[str], line: str) -> re.Match[str] | None:
    is_quoted = line.startswith('"') and line.find('"', 1) == len(line) - 1
    return None if is_quoted or len(line) > _MAX_LINE_CHARS else pattern.fullmatch(line)


def _value(match: re.Match[str]) -> float:
    return float(match["weight"].replace("−", "-").replace(",", "."))


def _weight(match: re.Match[str]) -> float:
    return parse_weight(match["weight"]) or 0.0


def _are_counts(matches: list[re.Match[str]], *, are_names: bool) -> bool:
    """Whether the numbers are frequencies or ids: whole, and either too large for weights or in order."""
    in_columns = all(match["separator"].strip(" ") for match in matches)
    has_capitals = not "".join(match["term"] for match in matches).islower()
    min_lines = _MIN_COUNTED_LINES_WITH_CAPITALS if has_capitals and not in_columns else _MIN_COUNTED_LINES
    if len(matches) < min_lines or are_names or not all(match["weight"].isdecimal() for match in matches):
        return False
    values = list(map(_value, matches))
    are_ordered = len(set(values)) > 2 and values in (sorted(values), sorted(values, reverse=True))
    return max(values) > MOST_WEIGHT or (are_ordered and any(value % 5 for value in values))


def _read_marked(match: re.Match[str]) -> WeightedLine:
    if _value(match) <= MOST_WEIGHT or not match["weight"].isdecimal():
        return WeightedLine(match["term"], _weight(match))
    if match[0].endswith(f": {match['weight']}"):  # As in "Space: 1999".
        return WeightedLine(match[0])
    doubt = (
        f"the number is taken for the greatest weight, {MOST_WEIGHT:g}; if it is said, put the term in double quotes"
    )
    return WeightedLine(match["term"], MOST_WEIGHT, doubt)


def _read_column(match: re.Match[str]) -> WeightedLine:
    if _value(match) > MOST_WEIGHT:
        doubt = f"a number over {MOST_WEIGHT:g} is taken for a count, and ignored; write a weight as `term:2`"
        return WeightedLine(match["term"], doubt=doubt)
    if match["weight"].isdecimal():
        return WeightedLine(
            match["term"], _weight(match), "the number is taken for a weight; delete it if it is a count"
        )
    return WeightedLine(match["term"], _weight(match))


def _read_after_space(match: re.Match[str], lines_like_it: int) -> WeightedLine:
    """Read "gwynplaine 20" as a word with a weight, and "Windows 11" as a name.

    `lines_like_it` is the number of lines with a number if nearly all have one, and else 0.
    """
    value = _value(match)
    is_lower_case = match["term"] == match["term"].lower()
    if not 0 < value <= MOST_WEIGHT or "=" in match["term"] or not (is_lower_case or lines_like_it):
        return WeightedLine(match[0])
    is_round = value % 5 == 0 or match["weight"].endswith((".0", ".5"))
    if is_lower_case:
        is_weight = is_round or (lines_like_it > 0 and value < 10) or lines_like_it >= _MIN_LINES_OF_ANY_WEIGHTS
    else:
        is_weight = is_round and lines_like_it > 1
    if is_weight:
        doubt = "the number is taken for a weight; if it is said, put the term in double quotes"
        return WeightedLine(match["term"], _weight(match), doubt)
    return WeightedLine(match[0], doubt="the number is taken for a part of the term; write a weight as `term:2`")
