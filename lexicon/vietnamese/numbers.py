"""Spelling out numbers, dates, times and measures in lower-case Vietnamese text, as they are read aloud."""

import re

from relisten.lexicon.rewriting import apply_rules, rule

_DIGITS = "không một hai ba bốn năm sáu bảy tám chín".split()
_POWERS_OF_1000 = ("", "nghìn", "triệu", "tỷ")
# Longer runs of digits are read one digit at a time.
_MAX_NUMBER_DIGITS = 12
_MAX_DECIMAL_DIGITS = 2
_UNITS = {
    "%": "phần trăm", "‰": "phần nghìn", "đ": "đồng", "₫": "đồng", "vnd": "đồng", "vnđ": "đồng", "$": "đô la",
    "€": "ơ rô", "£": "bảng", "km": "ki lô mét", "m": "mét", "dm": "đề xi mét", "cm": "xen ti mét", "mm": "mi li mét",
    "km2": "ki lô mét vuông", "m2": "mét vuông", "cm2": "xen ti mét vuông", "m3": "mét khối",
    "cm3": "xen ti mét khối", "ha": "héc ta", "kg": "ki lô gam", "g": "gam", "gr": "gam", "mg": "mi li gam",
    "l": "lít", "ml": "mi li lít", "km/h": "ki lô mét trên giờ", "m/s": "mét trên giây", "kw": "ki lô oát",
    "kwh": "ki lô oát giờ", "mw": "mê ga oát", "kv": "ki lô vôn", "kb": "ki lô bai", "mb": "mê ga bai",
    "gb": "gi ga bai", "mhz": "mê ga héc", "ghz": "gi ga héc", "°c": "độ xê", "ºc": "độ xê", "°": "độ", "h": "giờ",
    "'": "phút",
}  # fmt: skip

# The parts of the rules' patterns. _DAY, _MONTH and _HOUR each capture one group, and the others none.
_UNIT = "|".join(map(re.escape, sorted(_UNITS, key=len, reverse=True)))
_COUNTED_NOUN = "usd|đồng|triệu|tỷ|tỉ|tuổi|lần|năm|tháng|ngày"
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_MONTH = r"(0?[1-9]|1[0-2])"
_HOUR = r"([01]?\d|2[0-4])"
# These two keep a match from starting or ending inside a longer number or date.
_START = r"(?<![\d.,/])"
_END = r"(?![\d/]|[.,-]\d)"
# After a word such as "day", "morning", "from" or "to".
_AFTER_DATE_WORD = "|".join(f"(?<={word} )" for word in "ngày hôm sáng trưa chiều tối đêm mùng mồng từ đến".split())

# These add the words around numbers, in this order, and leave the digits for `_NUMBER`.
_RULES = [
    # Dates with a year: 2/9/1945; 9/1945.
    rule(rf"{_START}{_DAY}([/.-]){_MONTH}\2(\d{{4}}|\d\d){_END}", r"\1 tháng \3 năm \4"),
    rule(rf"(?:tháng )?{_START}{_MONTH}[/-]((?:19|20)\d\d){_END}", r"tháng \1 năm \2"),
    # Dates without one: ngày 2/9; ngày 2-9; 30/4. Elsewhere, 3-1 is a score and 2/3 a fraction.
    rule(rf"(?:{_AFTER_DATE_WORD}){_DAY}/{_MONTH}{_END}", r"\1 tháng \2"),
    rule(rf"(?:{_AFTER_DATE_WORD})(?<!từ )(?<!đến ){_DAY}[.-]{_MONTH}{_END}", r"\1 tháng \2"),
    rule(rf"{_START}([12]\d|3[01])/{_MONTH}{_END}", r"\1 tháng \2"),
    # A fraction: 2/3.
    rule(rf"{_START}(\d)/(\d{{1,2}}){_END}", r"\1 phần \2"),
    # Times: 8h00; 8h30; lúc 8g, whose g would otherwise be grams.
    rule(rf"{_START}{_HOUR}[hg:]00'?(?!\w)", r"\1 giờ"),
    rule(rf"{_START}{_HOUR}[hg:]([0-5]\d)'?(?!\w)", r"\1 giờ \2"),
    rule(rf"(?:(?<=lúc )|(?<=hồi )){_HOUR}g\b", r"\1 giờ"),
    # The leading zero of a day, month or hour is not said.
    rule(r"(?<![\d.,])0(\d)(?= tháng| năm| giờ)", r"\1"),
    rule(r"(?<=tháng )0(?=\d(?!\d))", ""),
    # The irregular words for April, fourth and first.
    rule(r"\btháng 0?4(?!\d|[.,]\d)", "tháng tư"),
    rule(r"\bthứ 4(?!\d|[.,]\d)", "thứ tư"),
    rule(r"\bthứ 1(?!\d|[.,]\d)", "thứ nhất"),
    # $5 becomes 5$.
    rule(r"([$€£]) ?(\d+(?:[.,]\d+)*)", r"\2\1"),
    # A height: 1m75.
    rule(r"(?<=\d)m(?=\d\d\b)", " mét "),
    # A range: 5-10 km.
    rule(rf"(?<=\d) ?[-–] ?(?=\d[\d.,]{{0,20}} ?(?:{_UNIT}|{_COUNTED_NOUN})(?!\w))", " đến "),
    # Dimensions: 3x4.
    rule(r"(?<=\d) ?[x×] ?(?=\d)", " nhân "),
    # A temperature below zero: -5°.
    rule(r"(?<!\S)[-−](?=\d[\d,]{0,9} ?(?:[°º]|độ))", "âm "),
]
_MEASURE = re.compile(
    rf"""
    (?: (?<=\d) | (?<=triệu) | (?<=nghìn) | (?<=tỷ) )  # after a number
    (?: [ ]?(?!') | )                                  # with any space, though none before the minute mark
    (?P<unit> {_UNIT} ) (?!\w)
    | / (?P<per_unit> k?m2? | m3 | kg | ha ) (?!\w)    # or after the slash of a rate
    """,
    re.VERBOSE,
)
_NUMBER = re.compile(
    r"""
    (?P<whole>
        [1-9]\d{0,2} (?: (?:\.\d{3}){1,3} | (?:,\d{3}){2,3} ) (?!\d)  # full stops group thousands, as do several commas
        | \d+
    )
    (?: (?P<point>[.,]) (?P<decimals>\d+) )?  # any other full stop is a decimal point from English
    """,
    re.VERBOSE,
)
# Digits with at most 40 other characters between one and the next, and how far around them the rules look.
_DIGIT_CLUSTER = re.compile(r"\d(?:\D{0,40}\d)*")
_CONTEXT_CHARS = 12


def spell_numbers(text: str) -> str:
    """Replace every run of digits by words. The rules are slow, so they see only the whole words around digits."""
    parts = []
    done = 0
    for digits in _DIGIT_CLUSTER.finditer(text):
        if digits.end() <= done:
            continue
        space_before = text.rfind(" ", done, max(digits.start() - _CONTEXT_CHARS, 0))
        space_after = text.find(" ", digits.end() + _CONTEXT_CHARS)
        start = space_before if space_before >= 0 else done
        end = space_after if space_after >= 0 else len(text)
        parts.append(text[done:start])
        parts.append(_spell_all(text[start:end]))
        done = end
    parts.append(text[done:])
    return "".join(parts)


def number_words(number: int) -> str:
    """Return a number from 1 to 999,999,999,999 in words."""
    words: list[str] = []
    for power in reversed(range(len(_POWERS_OF_1000))):
        group = number // 1000**power % 1000
        if group:
            words += _three_digit_words(group, is_leading=not words)
            words.append(_POWERS_OF_1000[power])
    return " ".join(words).strip()


def _spell_all(text: str) -> str:
    text = apply_rules(_RULES, text)
    text = _MEASURE.sub(_spell_measure, text)
    return _NUMBER.sub(_spell_number, text)


def _spell_measure(match: re.Match[str]) -> str:
    if match["unit"]:
        return f" {_UNITS[match['unit']]} "
    return f" một {_UNITS[match['per_unit']]} "


def _spell_number(match: re.Match[str]) -> str:
    whole = _spell_digits(match["whole"].replace(".", "").replace(",", ""), _MAX_NUMBER_DIGITS)
    if not match["point"]:
        return f" {whole} "
    point = "phẩy" if match["point"] == "," else "chấm"
    return f" {whole} {point} {_spell_digits(match['decimals'], _MAX_DECIMAL_DIGITS)} "


def _spell_digits(digits: str, max_digits: int) -> str:
    """Read digits as one number, or one at a time if they are too many or start with a zero."""
    if len(digits) > max_digits or int(digits[0]) == 0:
        return " ".join(_DIGITS[int(digit)] for digit in digits)
    return number_words(int(digits))


def _three_digit_words(number: int, *, is_leading: bool) -> list[str]:
    """Read a group of three digits. After the leading group, even zero hundreds are said."""
    hundreds = number // 100
    tens = number // 10 % 10
    ones = number % 10
    words = []
    if hundreds or not is_leading:
        words += [_DIGITS[hundreds], "trăm"]
    if tens == 1:
        words.append("mười")
    elif tens:
        words += [_DIGITS[tens], "mươi"]
    elif ones and words:
        words.append("lẻ")  # This stands for zero tens.
    # Five and one change their names after tens.
    if ones == 5 and tens:
        words.append("lăm")
    elif ones == 1 and tens > 1:
        words.append("mốt")
    elif ones:
        words.append(_DIGITS[ones])
    return words
