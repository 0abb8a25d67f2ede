"""The English normaliser: text to the lower-case words that a reader would say.

No rule looks at letter case, so the same text gives the same words however it is capitalised.
"""

import re
import unicodedata
from itertools import pairwise

from relisten.lexicon.english.numbers import number_words, spell_numbers
from relisten.lexicon.punctuation import MARKUP, SENTENCE_END, unescape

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
# Applied before NFKC, which would make letters of ™, digits of footnote marks, and "11/2" of "1½".
_CHARACTERS = str.maketrans(
    {"’": "'", "‘": "'", "ʼ": "'", "´": "'", "æ": "ae", "œ": "oe", "⁄": "/"}
    | dict.fromkeys("™®©¹²³", " ")
    | {fraction: " " + unicodedata.normalize("NFKC", fraction).replace("⁄", "/") for fraction in "¼½¾⅓⅔⅛"}
)

_MARKUP = re.compile(
    "|".join(
        [
            MARKUP,
            r"(?<=\])\([^()\s]{1,300}\)",  # the target of a Markdown link
            r"[=+|-]{3,}",  # a rule, or a table's border
            r"\[(?:\d{1,4}|illustration[^\]]{0,200}|footnote[^:\]]{0,9}:)\]?",  # [12], and Project Gutenberg's notes
        ]
    )
)
# Where "st" is "street" rather than "saint".
_STREET = re.compile(
    r"""
    (?: (?<=\dst[ ]) | (?<=\dnd[ ]) | (?<=\drd[ ]) | (?<=\dth[ ]) ) st\b\.?  # after an ordinal: "5th st"
    | \bst\b\.?                                                              # where no name follows
      (?= \s* (?: [,;)] | $ | (?:and|in|at|on|to|is|was|the|near|with|it|he|she|we|they|i)\b ) )
    """,
    re.VERBOSE,
)
# All that may have a full stop which ends no sentence.
_SHORT_FORM = re.compile(
    rf"""
    (?<!\w) (?<!\w')                                        # at the start of a word
    (?:
        (?P<abbreviation> {"|".join(map(re.escape, _ABBREVIATIONS))} ) \.
        | (?P<title> {"|".join(_TITLES)} ) \b \.?
        | (?P<letters> (?:[a-z]\.){{2,}} ) (?![a-z])        # u.s.a.
        | (?P<initial> [b-hj-z] ) \. (?=[ ])                # "a" and "i" are words, and may end a sentence
    )
    """,
    re.VERBOSE,
)
# Its full stop is taken only where the sentence plainly goes on.
_ET_CETERA = re.compile(r"(?:\betc|&c)\b(?:\.(?=[,;)]))?")
_DOT_IN_DOMAIN = re.compile(r"\.(?=(?:com|org|net|edu|gov|io)\b)(?<=\w\.)")
# As in "c#".
_SHARP = re.compile(r"(?<=\b[a-g])#(?!\w)")

_ROMAN_DIGITS = {"i": 1, "v": 5, "x": 10, "l": 50}
# From 1 to 89: the tens, then the ones.
_ROMAN = r"(?=[ivxl])(?:xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_HEADINGS = "chapter|book|volume|part|act|scene|section|canto|article|war"
_MONARCHS = "henry|edward|george|charles|louis|james|william|richard|philip|elizabeth|frederick|napoleon|pius|leo"
# Letters are read as a Roman numeral only after one of those words. The last test refuses an empty numeral.
_ROMAN_NUMERAL = re.compile(rf"\b(?:({_HEADINGS})|({_MONARCHS})) ({_ROMAN})(?![\w'])(?<! )")

_SYMBOL = re.compile(f"[{''.join(_SYMBOLS)}]")
_DIGIT = re.compile(r"\d")
# Letters, with any apostrophes between them.
_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*")


def sentences(passage: str) -> list[list[str]]:
    """Return the spoken words of each sentence in a passage. Semicolons and colons end one too, as a reader pauses."""
    text = _expand_to_words(_clean(passage))
    word_lists = (_WORD.findall(sentence) for sentence in SENTENCE_END.split(text))
    return [words for words in word_lists if words]


def _clean(text: str) -> str:
    """Return the text in lower case, with plain characters, no markup and single spaces."""
    text = unescape(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.lower().translate(_CHARACTERS))
    text = _MARKUP.sub(" ", text.lower()).replace("_", " ")
    return " ".join(text.split())


def _expand_to_words(text: str) -> str:
    """Write out abbreviations, numerals, numbers and symbols."""
    # Most passages need few of the rules, and a substring test is far cheaper than a search.
    if " st" in text and (" st." in text or " st " in text or " st," in text or text.endswith(" st")):
        text = _STREET.sub(" street ", text)
    if "#" in text:
        text = _SHARP.sub(" sharp ", text)
    if "etc" in text or "&c" in text:
        text = _ET_CETERA.sub(" et cetera ", text)
    text = _DOT_IN_DOMAIN.sub(" dot ", text)
    text = _SHORT_FORM.sub(_expand_short_form, text)
    text = _ROMAN_NUMERAL.sub(_expand_roman_numeral, text)
    if _DIGIT.search(text):
        text = spell_numbers(text)
    return _SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0]], text)


def _expand_short_form(match: re.Match[str]) -> str:
    if match["abbreviation"]:
        return _ABBREVIATIONS[match["abbreviation"]] + " "
    if match["title"]:
        return _TITLES[match["title"]] + " "
    return (match["letters"] or match["initial"]).replace(".", " ")


def _expand_roman_numeral(match: re.Match[str]) -> str:
    heading, monarch, numeral = match.groups()
    if numeral == "i" and heading not in ("chapter", "canto"):
        return match[0]  # "the book I read"
    number = _roman_value(numeral)
    if heading:
        return f"{heading} {number_words(number)}"
    return f"{monarch} the {number_words(number, 'ordinal')}"


def _roman_value(numeral: str) -> int:
    """Add up a numeral's digits. One that stands before a larger one is subtracted."""
    values = [_ROMAN_DIGITS[letter] for letter in numeral]
    return sum(-value if value < following else value for value, following in pairwise([*values, 0]))
