"""The rules that read amounts of money."""

import re

from relisten.lexicon.english.number_names import NUMBER, noun, number_words, quantity, quantity_of
from relisten.lexicon.english.units import DENOMINATOR, NOT_A_NOUN
from relisten.lexicon.rewriting import rule

# The names of each currency's unit and of its hundredth, in the form that `noun` takes.
_NAMES_BY_SIGN = {
    "$": ("dollar", "cent"),
    "£": ("pound", "penny|pence"),
    "€": ("euro", "cent"),
    "¥": ("yen|yen", "sen|sen"),
    "₹": ("rupee", "paisa|paise"),
    "₣": ("swiss franc", "centime"),
}
_SIGN_BY_CODE = {"usd": "$", "gbp": "£", "eur": "€", "jpy": "¥", "inr": "₹", "chf": "₣"}
_SCALES = {"k": "thousand", "m": "million", "mm": "million", "mn": "million", "b": "billion", "bn": "billion",
           "t": "trillion", "tn": "trillion"}  # fmt: skip

_SIGN = f"[{''.join(_NAMES_BY_SIGN)}]"
_CODE = "|".join(_SIGN_BY_CODE)
CURRENCY = f"{_SIGN}|{_CODE}"
_SCALE = rf"(?i:thousand|million|billion|trillion|{'|'.join(_SCALES)})\b"


def _amount(match: re.Match[str]) -> str:
    unit, cent = _NAMES_BY_SIGN[match["sign"]]
    amount = match["amount"]
    start = f"{match['article'] or ''} " + (f"{quantity(match['low'])} to " if match["low"] else "")
    # As in "a $5 million deal".
    is_adjective = bool(match["article"] and match["before_noun"] is not None)
    if match["scale"]:
        scale = match["scale"].lower()
        return f"{start}{quantity(amount)} {_SCALES.get(scale, scale)} {noun(unit, singular=is_adjective)} "
    whole, _, cents = amount.partition(".")
    if len(cents) != 2:
        return f"{start}{quantity(amount)} {noun(unit, singular=is_adjective or amount == '1')} "
    cent_words = f"{number_words(int(cents))} {noun(cent, singular=cents == '01')}"
    if cents == "00":
        return f"{start}{quantity_of(whole, unit)} "
    if whole == "0":
        return f"{start}{cent_words} "
    return f"{start}{quantity_of(whole, unit)} and {cent_words} "


MONEY = [
    # usd 5, us$5, 5m usd and 5€ all become a sign before the number.
    rule(rf"\b({_CODE}) ?\$?(?=\d)", lambda match: _SIGN_BY_CODE[match[1]]),
    rule(r"\bus(?=\$\d)", ""),
    rule(rf"(?<![\d.,])\$?({NUMBER}(?: ?{_SCALE})?) ?({_CODE})\b", lambda match: _SIGN_BY_CODE[match[2]] + match[1]),
    rule(rf"(?<![\d.,])({NUMBER}) ?([£€¥])(?! ?\d)", r"\2\1"),
    # $5-$10 million becomes $5-10 million; $5-$10; $5m-$10m; -$5; $20/month.
    rule(rf"({_SIGN}[\d,.]{{1,20}})[-–]{_SIGN}(?=[\d,.]{{1,20}} ?{_SCALE})", r"\1-"),
    rule(rf"({_SIGN}[\d,.]{{1,20}}(?:{_SCALE})?) ?[-–] ?(?={_SIGN}\d)", r"\1 to "),
    rule(rf"(?<![\w)\]-])[-−](?={_SIGN}\d)", " minus "),
    rule(rf"({_SIGN}[\d,.]{{1,20}}(?: ?{_SCALE})?) ?/ ?(?=[a-z]{{3}}|(?:{DENOMINATOR})\b)", r"\1 per "),
    rule(
        rf"(?P<article>\ban? )?(?P<sign>{_SIGN}) ?(?:(?P<low>{NUMBER})(?:[-–]| to (?=[\d.]+ ?{_SCALE})))?"
        rf"(?P<amount>{NUMBER})(?: ?(?P<scale>{_SCALE}))?(?P<before_noun>(?= (?!{NOT_A_NOUN})[a-z]))?",
        _amount,
    ),
]
