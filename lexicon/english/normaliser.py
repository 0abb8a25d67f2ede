"""The English normaliser: text to the lower-case words that a reader would say.

Most tokens are read alike wherever they stand, so their readings are cached. The rules run only on the few tokens
around one whose reading depends on its neighbours, such as a number or "St.".
"""

import re
from collections.abc import Iterator
from string import ascii_lowercase

from relisten.lexicon.english import abbreviations, dates, roman_numerals, symbols, units
from relisten.lexicon.english.cleaning import plain_characters, without_markup
from relisten.lexicon.english.letter_case import fold_case
from relisten.lexicon.english.numbers import spell_numbers
from relisten.lexicon.punctuation import SENTENCE_END, unescape
from relisten.lexicon.rewriting import apply_guarded_rules, guarded

# A reading is words, each followed by a space, and a line break wherever a sentence ends. This one stands for a token
# that needs its neighbours.
_NEEDS_CONTEXT = "\0"
# "I" is too common to need its neighbours. So the words that can make it a numeral end in a tab instead of a space.
_NUMBERED_WORD_END = "\t"
_POSSIBLE_NUMERAL_ONE = f"{_NUMBERED_WORD_END}i "
# How many tokens a rule may look at on either side.
_TOKENS_BEFORE = 2
_TOKENS_AFTER = 3
_MAX_CACHED_TOKENS = 200_000

_TITLES = "|".join(abbreviations.TITLES)
_SHORTENED_WORDS = [*abbreviations.ABBREVIATIONS, *abbreviations.SHORTENED_WORDS]
_NUMBERED_WORDS = frozenset(roman_numerals.NUMBERED_WORD.split("|"))
_CONTEXT_CHARACTER = re.compile(r"[\d<>\[\]/^]|&[#\w]+;|[=+|-]{3}")
_CONTEXT_WORD = re.compile(
    rf"""(?x) \b (?:
        (?:{_TITLES}) \b
        | (?=\w+\.) (?<!') (?: {"|".join(map(re.escape, _SHORTENED_WORDS))} | [b-hj-z] | \w\.\w ) \.
        | (?!i\b) (?<!') {roman_numerals.NUMERAL} [abc]? \b
    )"""
)
_MAY_NEED_RULES = re.compile(rf"etc|[#~∼]|\.[a-z]|[a-z][-–][adfjmnostw]|{symbols.SIGN}")
# The words of a simple token that may be more than a word.
_SPECIAL_WORDS = _NUMBERED_WORDS.union(
    abbreviations.TITLES, _SHORTENED_WORDS, ascii_lowercase, roman_numerals.spellings()
)
_USUAL_TITLES = {"Mr.": "mister ", "Mrs.": "missus "}
_DIGIT = re.compile(r"\d")
# Letters, with any apostrophes between them; or the end of a sentence.
_WORD_OR_BREAK = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*|\n")
# A token of ASCII letters between marks to which no rule applies.
_SIMPLE_TOKEN = re.compile(r"""["“‘'(_]*([A-Za-z]++)_?(?:,|([.!?;:]))?["”’')_]*""")

_WORD_RULES = [
    guarded(r"[.#g] ?[sa]?\d(?<!\d\.\d)", *abbreviations.LABELS),
    guarded("#", abbreviations.SHARP),
    guarded("etc|&c", abbreviations.ET_CETERA),
    guarded(r"\.,|et al", abbreviations.STOP_BEFORE_COMMA),
    guarded(r"\.[a-z]{2}", abbreviations.DOT_IN_DOMAIN),
    guarded("/", abbreviations.SLASHED),
    guarded(r" st\b", abbreviations.STREET),
    guarded(rf"\.(?<=[a-z]\.)|(?:{_TITLES})\b", abbreviations.SHORT_FORM),
    guarded(r" [ivxl]+[abc]?\b", *roman_numerals.NUMERALS),
    guarded("[-–][adfjmnostw]", dates.SPAN_OF_NAMES),
    guarded("[<>=~∼]|\\+/?-", *symbols.COMPARISONS),
]
_RULES_WITHOUT_DIGITS = [guarded(r"\^", *symbols.POWERS), guarded("/", *units.RATES)]
_LAST_RULES = [guarded(symbols.SIGN, *symbols.SIGNS)]


class _Readings(dict[str, str]):
    """The reading of each token, which is worked out when the token is first met."""

    def __missing__(self, token: str) -> str:
        if len(self) >= _MAX_CACHED_TOKENS:
            self.clear()
        reading = self[token] = _read_token(token)
        return reading


_reading_of = _Readings().__getitem__


def sentences(passage: str) -> list[list[str]]:
    """Return the spoken words of each sentence in a passage. Semicolons and colons end one too, as a reader pauses."""
    reading = "".join(map(_reading_of, passage.split()))
    if _NEEDS_CONTEXT in reading or _POSSIBLE_NUMERAL_ONE in reading:
        reading = _read_in_context(passage)
    return list(filter(None, map(str.split, reading.split("\n"))))


def _read_token(token: str) -> str:
    simple = _SIMPLE_TOKEN.fullmatch(token)
    if simple:
        word = simple[1].lower()
        if word not in _SPECIAL_WORDS:
            return f"{word} \n" if simple[2] else f"{word} "
    if token in _USUAL_TITLES:
        return _USUAL_TITLES[token]
    if _CONTEXT_CHARACTER.search(token):
        return _NEEDS_CONTEXT
    text = plain_characters(unescape(token)).lower()
    if _CONTEXT_CHARACTER.search(text) or _CONTEXT_WORD.search(text):
        return _NEEDS_CONTEXT
    reading = _apply_rules(text) if _MAY_NEED_RULES.search(text) else _split_into_words(text)
    last_word = reading.rstrip(" ").rpartition(" ")[2]
    return reading[:-1] + _NUMBERED_WORD_END if last_word in _NUMBERED_WORDS else reading


def _read_in_context(passage: str) -> str:
    passage = without_markup(passage)
    tokens = passage.split()
    is_in_capitals = passage.isupper()
    readings = list(map(_reading_of, tokens))
    parts = []
    done = 0
    for start, end in _context_spans(readings):
        text = " ".join(plain_characters(" ".join(tokens[start:end])).split())
        parts += readings[done:start]
        parts.append(_apply_rules(fold_case(text, is_in_capitals=is_in_capitals)))
        done = end
    return "".join(parts + readings[done:])


def _context_spans(readings: list[str]) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each run of tokens that the rules must see together."""
    marked = []
    index = -1
    for _ in range(readings.count(_NEEDS_CONTEXT)):
        index = readings.index(_NEEDS_CONTEXT, index + 1)
        marked.append(index)
    if _POSSIBLE_NUMERAL_ONE in "".join(readings):
        marked += [index for index, reading in enumerate(readings) if reading.endswith(_NUMBERED_WORD_END)]
    start = 0
    end = 0
    for index in sorted(marked):
        if index - _TOKENS_BEFORE > end:
            if end:
                yield start, end
            start = index - _TOKENS_BEFORE
        end = index + 1 + _TOKENS_AFTER
    if end:
        yield start, end


def _apply_rules(text: str) -> str:
    """Return the reading of text whose case has been folded."""
    text = apply_guarded_rules(_WORD_RULES, text)
    text = spell_numbers(text) if _DIGIT.search(text) else apply_guarded_rules(_RULES_WITHOUT_DIGITS, text)
    return _split_into_words(apply_guarded_rules(_LAST_RULES, text.lower()))


def _split_into_words(text: str) -> str:
    return " ".join([*_WORD_OR_BREAK.findall(SENTENCE_END.sub("\n", text)), ""])
