"""Preparing English text for the rules: dropping what nobody reads aloud, and making its characters plain."""

import re
import unicodedata

from relisten.lexicon.punctuation import MARKUP, unescape
from relisten.lexicon.rewriting import apply_guarded_rules, guarded, rule

# Applied before NFKC, which would make letters of ™, and "11/2" of "1½".
_CHARACTERS = str.maketrans(
    {"’": "'", "‘": "'", "ʼ": "'", "´": "'", "æ": "ae", "œ": "oe", "Æ": "AE", "Œ": "OE", "⁄": "/", "‑": "-", "‐": "-"}
    | {"∆": "Δ", "⩽": "≤", "⩾": "≥"}
    | dict.fromkeys("™®©", " ")
    | {fraction: " " + unicodedata.normalize("NFKC", fraction).replace("⁄", "/") for fraction in "¼½¾⅓⅔⅛⅜⅝⅞"}
)
_SUPERSCRIPT = "[⁰¹²³⁴-⁹]"
_RAISED_NUMBER = re.compile(f"(⁻?{_SUPERSCRIPT}(?:[⁻,˒]?{_SUPERSCRIPT})*)")
# A raised number is a power after one or two digits, one letter or a unit of length. Else it marks a footnote.
_BASE_OF_POWER = re.compile(r"(?:(?<![\d.,])\d\d?|(?<![^\W\d])(?:[^\W\d_]|[kcmμµ]m|ft|mi|yd|in|mc))\Z")
_MAX_BASE_CHARS = 2

# Angle brackets hold markup or an annotator's note, unless they name a key or a placeholder.
_KEY = (
    "enter|return|tab|esc|escape|space|shift|ctrl|control|alt|cmd|delete|backspace|home|end|up|down|left|right|f\\d\\d?"
)
_PLACEHOLDER = r"[\w-]{0,20}(?:name|path|file|dir|key|token|host|port|url|version|value|password|[_-]id)"
_SURNAME = r"(?:(?:van|von|de) )?[A-Z][\w'’-]+"
# "Roe et al.", "Roe and Lee", "Roe, Lee & Kim", or one name with its comma.
_AUTHORS = rf"{_SURNAME}(?: et al\.?,?|(?:, {_SURNAME})?,? (?:and|&) {_SURNAME},?|,)"
_NOT_A_DATE = "(?!(?:Jan|Febr)uary|March|April|May|June|July|August|(?:Septem|Octo|Novem|Decem)ber)"
_CITATION = rf"{_NOT_A_DATE}{_AUTHORS} (?:19|20)\d\d[a-z]?(?:, pp?\. ?[\d–-]+)?"

_MARKUP = rule(f"(?i){MARKUP}", " ")
_UNSPOKEN = [
    guarded("<", rule(rf"(?i)<((?:{_KEY})(?:[+-]\w+)*|{_PLACEHOLDER})>(?![^<>]{{0,200}}</)", r" \1 ")),
    guarded("<", _MARKUP),
    guarded("://", _MARKUP),
    guarded(
        r"[\[\]]",
        rule(r"\]\([^()\s]{1,300}\)", "] "),  # the target of a Markdown link
        rule(r"\[\d{1,3}(?: ?[-–,;] ?\d{1,3}){1,20}\]", " "),  # [3-5], [1, 2]
        # [12], Wikipedia's notes, and Project Gutenberg's.
        rule(r"\[(?i:\d{1,4}|citation needed|edit(?=\])|illustration[^\]]{0,200}|footnote[^:\]]{0,9}:)\]?", " "),
    ),
    guarded(
        r"\)(?:(?<=\d\))|(?<=\d[a-z]\)))",
        # (Smith et al., 2019; Lee, 2020), and the year of "Smith et al. (2019)".
        rule(rf"\((?:see |e\.g\.,? )?{_CITATION}(?:; {_CITATION}){{0,20}}\)", " "),
        rule(r"(?<=\bet al)\.? \((?:19|20)\d\d[a-z]?\)", " "),
    ),
    guarded(r"10\.\d{4}", rule(r"(?i)\b(?:doi:? ?)?10\.\d{4,9}/\S*\w", " ")),
    guarded("[=+|-][=+|-][=+|-]", rule("[=+|-]{3,}", " ")),  # a rule, or a table's border
]


def without_markup(text: str) -> str:
    """Drop tags, web addresses, citations and rules, and turn HTML entities into characters."""
    return apply_guarded_rules(_UNSPOKEN, " ".join(unescape(text).split()))


def plain_characters(text: str) -> str:
    """Replace typographic characters by plain ones. A power is written with a caret, and a footnote mark is dropped."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _RAISED_NUMBER.sub(_power_or_space, text).translate(_CHARACTERS))
    return text.replace("_", " ")


def _power_or_space(raised: re.Match[str]) -> str:
    start = raised.start()
    is_power = _BASE_OF_POWER.search(raised.string, max(start - _MAX_BASE_CHARS, 0), start)
    return f"^{raised[0]}" if is_power else " "
