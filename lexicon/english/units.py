"""The units of measure, and the rules that read measures and rates."""

import re

from relisten.lexicon.english.number_names import NUMBER, noun, quantity
from relisten.lexicon.rewriting import rule

# Each unit's name, in the form that `noun` takes, by its symbol in lower case.
_UNITS = {
    "%": "percent|percent", "‰": "per mille|per mille", "¢": "cent", "bps": "basis point", "bn": "billion|billion",
    "°": "degree", "°c": "degree celsius|degrees celsius", "°f": "degree fahrenheit|degrees fahrenheit",
    "km": "kilometer", "m": "meter", "cm": "centimeter", "mm": "millimeter", "μm": "micrometer", "nm": "nanometer",
    "ft": "foot|feet", "yd": "yard", "yds": "yard", "mi": "mile", "nmi": "nautical mile",
    "kg": "kilogram", "g": "gram", "mg": "milligram", "mcg": "microgram", "μg": "microgram", "ug": "microgram",
    "ng": "nanogram", "pg": "picogram", "lb": "pound", "lbs": "pound", "oz": "ounce",
    "l": "liter", "dl": "deciliter", "ml": "milliliter", "mls": "milliliter", "μl": "microliter", "gal": "gallon",
    "tsp": "teaspoon", "tbsp": "tablespoon", "mol": "mole", "mmol": "millimole", "μmol": "micromole",
    "umol": "micromole", "nmol": "nanomole", "pmol": "picomole", "meq": "milliequivalent", "iu": "international unit",
    "mmhg": "millimeter of mercury|millimeters of mercury", "inhg": "inch of mercury|inches of mercury",
    "kpa": "kilopascal", "hpa": "hectopascal", "mpa": "megapascal", "kcal": "kilocalorie", "kj": "kilojoule",
    "mph": "mile per hour", "kph": "kilometer per hour", "kt": "knot", "kts": "knot",
    "fpm": "foot per minute|feet per minute",
    "bpm": "beat per minute", "ppm": "part per million", "db": "decibel", "px": "pixel",
    "kb": "kilobyte", "mb": "megabyte", "gb": "gigabyte", "tb": "terabyte", "pb": "petabyte", "kib": "kibibyte",
    "mib": "mebibyte", "gib": "gibibyte", "tib": "tebibyte", "kbit": "kilobit", "mbit": "megabit", "gbit": "gigabit",
    "kbps": "kilobit per second", "mbps": "megabit per second", "gbps": "gigabit per second", "fps": "frame per second",
    "hz": "hertz|hertz", "khz": "kilohertz|kilohertz", "mhz": "megahertz|megahertz", "ghz": "gigahertz|gigahertz",
    "kv": "kilovolt", "mv": "millivolt", "kw": "kilowatt", "gw": "gigawatt", "kwh": "kilowatt hour",
    "mwh": "megawatt hour", "gwh": "gigawatt hour", "mah": "milliamp hour", "ω": "ohm", "kω": "kilohm",
    "μf": "microfarad", "nf": "nanofarad", "pf": "picofarad", "μa": "microamp", "msv": "millisievert",
    "ns": "nanosecond", "μs": "microsecond", "ms": "millisecond", "s": "second", "sec": "second", "secs": "second",
    "min": "minute", "mins": "minute", "h": "hour", "hr": "hour", "hrs": "hour", "wk": "week", "wks": "week",
    "mo": "month", "mos": "month", "yr": "year", "yrs": "year",
}  # fmt: skip
# Symbols that are another unit, or none, in lower case. Case folding leaves them as they are after a number.
_CASED_UNITS = {
    "V": "volt", "W": "watt", "mW": "milliwatt", "MW": "megawatt", "mA": "milliamp", "J": "joule", "Pa": "pascal",
    "kN": "kilonewton", "Nm": "newton meter", "NM": "nautical mile", "mM": "millimolar|millimolar",
    "μM": "micromolar|micromolar", "nM": "nanomolar|nanomolar", "Gy": "gray|gray", "U": "unit",
    "mIU": "milli international unit",
}  # fmt: skip
_NO_UNIT_IN_CAPITALS = ("G", "S", "H", "M")
CASED_SYMBOL = "|".join([*_CASED_UNITS, *_NO_UNIT_IN_CAPITALS])
_NAMES = _UNITS | _CASED_UNITS
_TIME_SPANS = "second|minute|hour|day|night|week|month|quarter|year"
_POWERS = {"2": "square", "3": "cubic"}

UNIT = "|".join(sorted(_NAMES, key=len, reverse=True))
DENOMINATOR = f"{UNIT}|{_TIME_SPANS}|d|dose|lit(?:er|re)"
# Words that follow a measure which is not an adjective, as in "vitamin a 5 mg daily".
NOT_A_NOUN = r"(?:per|of|to|and|or|in|on|at|for|by|is|was|a|the|daily|once|twice|every|each|po|iv|od|bd)\b"
_LENGTH = "km|cm|mm|μm|m|ft|mi|yd|in"
_PER = rf"(?:/| per )(?:(?:{_LENGTH})\^?[23]|s\^?2|{DENOMINATOR})(?![\w'])"
# Symbols that are units even with no number before them, if a slash follows.
_RATE_UNIT = "mg|mcg|μg|ng|pg|g|kg|ml|l|mmol|μmol|meq|iu|km|m|ft|kb|mb|gb|kcal"
# 5 km; a 5-mg dose; 20 m2; 5 mg/kg/day.
_MEASURE = rf"""(?x)
    (?P<article>\ban?[ ])?
    (?<![\d.]) (?<!\b[a-wyzA-Z]) (?P<number>{NUMBER})  # not the digit in "h2s"
    (?P<joint>[ -]?)
    (?![a-zA-Z](?:-|'|[ ][a-z]\b))                     # not the letter in "2 s-curves" or "3 u s ships"
    (?P<unit> (?:{_LENGTH})\^?[23] | {UNIT} ) (?!\w)
    (?P<rates>(?-x:{_PER})*)
    (?P<before_noun>(?=[ ](?!{NOT_A_NOUN})[a-z]))?
"""


def _name(symbol: str, *, singular: bool) -> str:
    """Name a unit, which may be squared or cubed. A word such as "day" is its own name."""
    base = symbol.rstrip("^23")
    power = symbol[len(base) :].lstrip("^")
    name = noun(_NAMES.get(base) or {"d": "day", "in": "inch|inches"}.get(base, base), singular=singular)
    if not power:
        return name
    return f"{name} squared" if base == "s" else f"{_POWERS[power]} {name}"


def _rates(text: str) -> str:
    """Read the likes of "/kg/day"."""
    return "".join(f" per {_name(symbol, singular=True)}" for symbol in re.split("/| per ", text)[1:])


def _measure(match: re.Match[str]) -> str:
    number = match["number"]
    is_adjective = match["joint"] == "-" or bool(match["article"] and match["before_noun"] is not None)
    name = _name(match["unit"], singular=is_adjective or number == "1")
    return f"{match['article'] or ''} {quantity(number)} {name}{_rates(match['rates'])} "


MEASURES = [
    # 5 sq ft becomes 5 ft2; 20 ° c; 5 mm hg.
    rule(rf"(?<=\d )(sq|cu)\.? ?({_LENGTH})\b", lambda match: match[2] + ("2" if match[1] == "sq" else "3")),
    rule(r"° ([cf])\b|\bmm hg\b", lambda match: match[0].replace(" ", "")),
    rule(_MEASURE, _measure),
]
RATES = [
    # mg/dl, with no number; 3 times/day, but not day/month/year or a path; $5 per hr.
    rule(
        rf"(?<![\w/])({_RATE_UNIT})(?=/)((?:{_PER})+)", lambda match: _name(match[1], singular=False) + _rates(match[2])
    ),
    rule(
        rf"(?<![\w/])([a-z]{{2,20}}s|req|msg|\d[\d,.]{{0,20}}x?)(?=/(?!mi\b|ms\b))((?:{_PER})+)(?![/.]\w)",
        lambda m: m[1] + _rates(m[2]),
    ),
    rule(
        rf"(?<=\d)(?=/[a-zμ])(?:{_PER})+| per (?:hr|min|sec|wk|mo|yr|kg|lb|oz|km|gb|tb|kwh)\b",
        lambda match: _rates(match[0]),
    ),
]
