"""The rules that read signs, powers and Greek letters."""

import unicodedata

from relisten.lexicon.english.number_names import number_words
from relisten.lexicon.rewriting import rule

_SIGNS = {
    "&": "and", "%": "percent", "@": "at", "+": "plus", "=": "equals", "°": "degrees", "±": "plus or minus",
    "×": "times", "÷": "divided by", "≤": "less than or equal to", "≥": "greater than or equal to",
    "≠": "not equal to", "≈": "approximately", "√": "the square root of", "∞": "infinity", "§": "section",
}  # fmt: skip
_DIGRAPHS = {"+/-": "±", "+-": "±", "<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "->": " ", "=>": " ", "<-": " "}
_COMPARISONS = {"<": " less than ", ">": " greater than "}
_GREEK_LETTERS = {letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεζηθικμνξοπρστυφχψω"}
_GREEK_LETTERS["λ"] = "lambda"  # Unicode spells it "lamda".
_GREEK = "\u0370-\u03ff\u1f00-\u1fff"
_SMALL_POWERS = {"2": "squared", "3": "cubed"}

SIGN = f"[{''.join(_SIGNS)}{''.join(_GREEK_LETTERS)}]"


def _power(exponent: str) -> str:
    if exponent in _SMALL_POWERS:
        return f" {_SMALL_POWERS[exponent]} "
    sign = "minus " if exponent.startswith(("-", "−")) else ""
    return f" to the {sign}{number_words(int(exponent.lstrip('-−+')), 'ordinal')} "


COMPARISONS = [
    rule(r"\+/-|\+-(?= ?\d)|[<>=]=|!=(?= ?\w)|[-=]>|<-(?!\d)", lambda match: _DIGRAPHS[match[0]]),
    # A lone angle is a comparison before a number or between letters. Elsewhere it may be a prompt or a menu's arrow.
    rule(
        r"(?<![<>])(?!^> )[<>](?= ?[-−$£€]?\.?\d)|(?<=\b[a-z] )[<>](?= [a-z]\b)", lambda match: _COMPARISONS[match[0]]
    ),
    rule(r"[~∼] ?(?=[$£€]?\d)", " about "),
]
POWERS = [
    # 1.5e-3 becomes a product with 10^-3; 5 x 10^9; 10^6, whose base stays in digits; x^2.
    rule(r"(?<![\w.-])(\d(?:\.\d+)?)e([-−+]?\d\d?)\b(?!-)", r"\1 × 10^\2"),
    rule(r"(?<=[\d ])[x*] ?(?=10\^)", " × "),
    rule(
        r"(?:(?<=[\d)])|(?<=\b[a-ln-rt-zπσχ]))\^\(?([-−+]?\d{1,3})\b\)?(/(?=[a-zμ]))?",
        lambda match: _power(match[1]) + ("per " if match[2] else ""),
    ),
    rule(r"(?<=[\da-z])\^(?=[a-z]\b)", " to the "),
    rule(
        r" per (l|ml|μl)\b",
        lambda match: {"l": " per liter", "ml": " per milliliter", "μl": " per microliter"}[match[1]],
    ),
]
SIGNS = [
    rule(f"[{''.join(_SIGNS)}]", lambda match: f" {_SIGNS[match[0]]} "),
    # A letter on its own or in a Latin word, unlike those of a Greek word.
    rule(f"(?<![{_GREEK}])[{''.join(_GREEK_LETTERS)}](?![{_GREEK}])", lambda match: f" {_GREEK_LETTERS[match[0]]} "),
]
