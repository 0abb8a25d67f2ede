"""English text as the lower-case words that a reader would say.

No rule looks at letter case, so the same text gives the same words however it is capitalised.
"""

import re
import unicodedata

from relisten.lexicon.english.numbers import number_words, spell_numbers
from relisten.lexicon.punctuation import MARKUP, SENTENCE_END, unescaped

# Never a sentence end, and expanded with or without their full stop.
_TITLES = {"mr": "mister", "mrs": "missus", "dr": "doctor", "messrs": "messieurs", "mme": "madame",
           "mlle": "mademoiselle", "jr": "junior", "vs": "versus", "capt": "captain", "lieut": "lieutenant",
           "sgt": "sergeant", "st": "saint"}  # fmt: skip
# Expanded only before a full stop: without one, many are words.
_ABBREVIATIONS = {
    "ms": "ms", "prof": "professor", "rev": "reverend", "hon": "honorable", "gen": "general", "col": "colonel",
    "lt": "lieutenant", "maj": "major", "gov": "governor", "sen": "senator", "sr": "senior", "esq": "esquire",
    "mt": "mount", "ave": "avenue", "blvd": "boulevard", "dept": "department", "approx": "approximately",
    "inc": "incorporated", "ltd": "limited", "corp": "corporation", "co": "company", "bros": "brothers",
    "vol": "volume", "vols": "volumes", "pp": "pages", "viz": "namely", "cf": "compare",
    "e.g": "for example", "i.e": "that is", "ph.d": "p h d",
}  # fmt: skip
_SYMBOLS = {"&": " and ", "%": " percent ", "@": " at ", "+": " plus ", "=": " equals ", "°": " degrees "}
_CHARACTERS = str.maketrans(
    {"’": "'", "‘": "'", "ʼ": "'", "´": "'", "æ": "ae", "œ": "oe", "⁄": "/"}
    | dict.fromkeys("™®©¹²³", " ")
    | {vulgar: " " + unicodedata.normalize("NFKC", vulgar).replace("⁄", "/") for vulgar in "¼½¾⅓⅔⅛"}
)
_ROMAN_DIGITS = {"i": 1, "v": 5, "x": 10, "l": 50}
_ROMAN = r"(?=[ivxl])(?:xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_NUMBERED = "chapter|book|volume|part|act|scene|section|canto|article|war"
_MONARCHS = "henry|edward|george|charles|louis|james|william|richard|philip|elizabeth|frederick|napoleon|pius|leo"

_MARKUP = re.compile(
    MARKUP + r"|(?<=\])\([^()\s]{1,300}\)|[=+|-]{3,}"
    r"|\[(?:\d{1,4}|illustration[^\]]{0,200}|footnote[^:\]]{0,9}:)\]?"
)
_STREET = re.compile(
    r"(?:(?<=\dst )|(?<=\dnd )|(?<=\drd )|(?<=\dth ))st\b\.?"
    r"|\bst\b\.?(?=\s*(?:[,;)]|$|(?:and|in|at|on|to|is|was|the|near|with|it|he|she|we|they|i)\b))"
)
_DOTTED = re.compile(
    rf"(?<!\w)(?<!\w')(?:({'|'.join(map(re.escape, _ABBREVIATIONS))})\.|({'|'.join(_TITLES)})\b\.?"
    r"|((?:[a-z]\.){2,})(?![a-z])|([b-hj-z])\.(?= ))"
)
_ET_CETERA = re.compile(r"(?:\betc|&c)\b(?:\.(?=[,;)]))?")
_NUMERALS = re.compile(rf"\b(?:({_NUMBERED})|({_MONARCHS})) ({_ROMAN})(?![\w'])(?<! )")
_DOMAIN = re.compile(r"\.(?=(?:com|org|net|edu|gov|io)\b)(?<=\w\.)")
_SHARP = re.compile(r"(?<=\b[a-g])#(?!\w)")
_SYMBOL = re.compile(f"[{''.join(_SYMBOLS)}]")
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*")


def sentences(passage: str) -> list[list[str]]:
    """The spoken-form sentences of a passage. Semicolons and colons end one too, as a reader pauses there."""
    spoken = (_WORD.findall(sentence) for sentence in SENTENCE_END.split(_spoken(passage)))
    return [words for words in spoken if words]


def _spoken(text: str) -> str:
    text = unescaped(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.lower().translate(_CHARACTERS))
    text = " ".join(_MARKUP.sub(" ", text.lower()).replace("_", " ").split())
    # Most passages need few of the rules, and a substring test is far cheaper than a search.
    if " st" in text and (" st." in text or " st " in text or " st," in text or text.endswith(" st")):
        text = _STREET.sub(" street ", text)
    if "#" in text:
        text = _SHARP.sub(" sharp ", text)
    if "etc" in text or "&c" in text:
        text = _ET_CETERA.sub(" et cetera ", text)
    text = _DOTTED.sub(_expand, _DOMAIN.sub(" dot ", text))
    text = _NUMERALS.sub(_numeral, text)
    if _DIGIT.search(text):
        text = spell_numbers(text)
    return _SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0]], text)


def _expand(match: re.Match[str]) -> str:
    abbreviation, title, letters, initial = match.groups()
    if abbreviation:
        return _ABBREVIATIONS[abbreviation] + " "
    return _TITLES[title] + " " if title else (letters or initial).replace(".", " ")


def _numeral(match: re.Match[str]) -> str:
    heading, monarch, numeral = match.groups()
    if numeral == "i" and heading not in ("chapter", "canto"):
        return match[0]  # "the book I read"
    values = [_ROMAN_DIGITS[letter] for letter in numeral]
    number = sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True))
    return f"{heading} {number_words(number)}" if heading else f"{monarch} the {number_words(number, 'ordinal')}"
