"""Finding the numbers in a written text, and offering every right reading of each in place of the normaliser's one."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, product

from relisten.evaluation.alignment import align
from relisten.evaluation.choices import Choice, Words
from relisten.evaluation.english_readings import NUMBER_EXPRESSION, english_readings
from relisten.evaluation.normalisers import Normaliser, without_noise_tags

_MOST_READINGS = 100
_DIGITS = re.compile(r"\d+(?:[.,]\d+)*")
_PORTUGUESE_HUNDREDS = "duzent trezent quatrocent quinhent seiscent setecent oitocent novecent".split()
# Words that stand for each other in a number, by region or by gender.
_EQUIVALENTS = {
    "vi": [("nghìn", "ngàn"), ("linh", "lẻ"), ("bốn", "tư"), ("một", "mốt"), ("lăm", "nhăm"), ("bảy", "bẩy")],
    "pt": [
        ("um", "uma"),
        ("dois", "duas"),
        ("catorze", "quatorze"),
        ("dezasseis", "dezesseis"),
        ("dezassete", "dezessete"),
        ("dezanove", "dezenove"),
        *((f"{stem}os", f"{stem}as") for stem in _PORTUGUESE_HUNDREDS),
    ],
}
# Vietnamese may leave out "tens" before a unit: 25 is "hai mươi lăm" or "hai lăm".
_VIETNAMESE_TENS = "mươi"
_VIETNAMESE_UNITS = frozenset("mốt hai ba bốn tư lăm sáu bảy tám chín".split())
_FEWEST_CODE_DIGITS = 3


def number_choices(text: str, normalise: Normaliser, language: str) -> list[Choice]:
    """Return a text's normalised words as choices, in which each number has several readings.

    The first readings together are exactly what the normaliser gives for the whole text.
    """
    words = tuple(normalise(text))
    choices = []
    done = 0
    for span, expression in _locate_numbers(without_noise_tags(text).lower(), words, normalise, language):
        usual = words[span.start : span.stop]
        if language == "en":
            others = [tuple(normalise(reading)) for reading in islice(english_readings(expression), _MOST_READINGS)]
        else:
            others = list(_regional_readings(expression, usual, normalise, language))
        choices.append(Choice((words[done : span.start],)))
        choices.append(Choice(tuple(dict.fromkeys([usual, *filter(None, others)])), is_number=True))
        done = span.stop
    return [*choices, Choice((words[done:],))]


def _locate_numbers(text: str, words: Words, normalise: Normaliser, language: str) -> Iterator[tuple[range, str]]:
    """Yield where each number's words lie among `words`, and how it is written.

    The normaliser does not say where its words come from. So the numbers and the text between them are normalised
    apart, and the result is aligned with `words`. A number that its context makes read otherwise is passed over.
    """
    pattern = NUMBER_EXPRESSION if language == "en" else _DIGITS
    if not _DIGITS.search(text):
        return
    apart: list[str] = []
    numbers = []
    done = 0
    for match in pattern.finditer(text):
        apart += normalise(text[done : match.start()])
        start = len(apart)
        apart += normalise(match[0])
        numbers.append((range(start, len(apart)), match[0]))
        done = match.end()
    apart += normalise(text[done:])
    positions = _positions_in(words, apart)
    for span, expression in numbers:
        first = positions[span.start] if span else None
        if first is not None and positions[span.start : span.stop] == list(range(first, first + len(span))):
            yield range(first, first + len(span)), expression


def _positions_in(words: Words, others: Sequence[str]) -> list[int | None]:
    """For each of `others`, the index of the equal word of `words` with which it is aligned, if any."""
    positions: list[int | None] = []
    index = 0
    for word, other in align(words, others):
        if other is not None:
            positions.append(index if word == other else None)
        if word is not None:
            index += 1
    return positions


def _regional_readings(digits: str, usual: Words, normalise: Normaliser, language: str) -> Iterator[Words]:
    """Yield the readings of a number outside English: digit by digit, and with equivalent words."""
    if digits.isdecimal() and len(digits) >= _FEWEST_CODE_DIGITS:
        yield tuple(word for digit in digits for word in normalise(digit))
    options = []
    for index, word in enumerate(usual):
        equivalents = next((group for group in _EQUIVALENTS.get(language, ()) if word in group), (word,))
        may_be_dropped = word == _VIETNAMESE_TENS and not _VIETNAMESE_UNITS.isdisjoint(usual[index + 1 : index + 2])
        options.append((word, "") if may_be_dropped else equivalents)
    for reading in islice(product(*options), _MOST_READINGS):
        yield tuple(filter(None, reading))
