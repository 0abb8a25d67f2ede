"""Numbers, dates, times and measures in lower-case Vietnamese text, as they are read aloud."""

import re

_DIGITS = "không một hai ba bốn năm sáu bảy tám chín".split()
_GROUPS = ("", "nghìn", "triệu", "tỷ")
_LONGEST_NUMBER = 12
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
_UNIT = "|".join(map(re.escape, sorted(_UNITS, key=len, reverse=True)))
_COUNTED = "usd|đồng|triệu|tỷ|tỉ|tuổi|lần|năm|tháng|ngày"
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_MONTH = r"(0?[1-9]|1[0-2])"
_START = r"(?<![\d.,/])"
_END = r"(?![\d/]|[.,-]\d)"
_DATED = "|".join(f"(?<={word} )" for word in "ngày hôm sáng trưa chiều tối đêm mùng mồng từ đến".split())
_RULES = [
    (re.compile(pattern), result)
    for pattern, result in (
        (rf"{_START}{_DAY}([/.-]){_MONTH}\2(\d{{4}}|\d\d){_END}", r"\1 tháng \3 năm \4"),
        (rf"(?:tháng )?{_START}{_MONTH}[/-]((?:19|20)\d\d){_END}", r"tháng \1 năm \2"),
        # Elsewhere, 3-1 is a score and 2/3 a fraction.
        (rf"(?:{_DATED}){_DAY}/{_MONTH}{_END}", r"\1 tháng \2"),
        (rf"(?:{_DATED})(?<!từ )(?<!đến ){_DAY}[.-]{_MONTH}{_END}", r"\1 tháng \2"),
        (rf"{_START}([12]\d|3[01])/{_MONTH}{_END}", r"\1 tháng \2"),
        (rf"{_START}(\d)/(\d{{1,2}}){_END}", r"\1 phần \2"),
        (rf"{_START}([01]?\d|2[0-4])[hg:]00'?(?!\w)", r"\1 giờ"),
        (rf"{_START}([01]?\d|2[0-4])[hg:]([0-5]\d)'?(?!\w)", r"\1 giờ \2"),
        (r"(?:(?<=lúc )|(?<=hồi ))([01]?\d|2[0-4])g\b", r"\1 giờ"),
        (r"(?<![\d.,])0(\d)(?= tháng| năm| giờ)", r"\1"),
        (r"(?<=tháng )0(?=\d(?!\d))", ""),
        (r"\btháng 0?4(?!\d|[.,]\d)", "tháng tư"),
        (r"\bthứ 4(?!\d|[.,]\d)", "thứ tư"),
        (r"\bthứ 1(?!\d|[.,]\d)", "thứ nhất"),
        (r"([$€£]) ?(\d+(?:[.,]\d+)*)", r"\2\1"),
        (r"(?<=\d)m(?=\d\d\b)", " mét "),
        (rf"(?<=\d) ?[-–] ?(?=\d[\d.,]{{0,20}} ?(?:{_UNIT}|{_COUNTED})(?!\w))", " đến "),
        (r"(?<=\d) ?[x×] ?(?=\d)", " nhân "),
        (r"(?<!\S)[-−](?=\d[\d,]{0,9} ?(?:[°º]|độ))", "âm "),
    )
]  # fmt: skip
_REACH = 12
_DIGITS_NEARBY = re.compile(r"\d(?:\D{0,40}\d)*")
_MEASURE = re.compile(rf"(?:(?<=\d)|(?<=triệu)|(?<=nghìn)|(?<=tỷ))(?: ?(?!')|)({_UNIT})(?!\w)|/(k?m2?|m3|kg|ha)(?!\w)")
# A full stop groups thousands. Before anything but three digits, it is a decimal point from English.
_NUMBER = re.compile(r"([1-9]\d{0,2}(?:(?:\.\d{3}){1,3}|(?:,\d{3}){2,3})(?!\d)|\d+)(?:([.,])(\d+))?")


def spell_numbers(text: str) -> str:
    """The rules are slow, so they see only the words around digits."""
    parts: list[str] = []
    done = 0
    for digits in _DIGITS_NEARBY.finditer(text):
        start = max(text.rfind(" ", done, max(digits.start() - _REACH, 0)), done)
        end = text.find(" ", digits.end() + _REACH) % (len(text) + 1)
        if digits.end() > done:
            parts += text[done:start], _spelled(text[start:end])
            done = end
    return "".join(parts) + text[done:]


def _spelled(text: str) -> str:
    for pattern, result in _RULES:
        text = pattern.sub(result, text)
    return _NUMBER.sub(
        _number, _MEASURE.sub(lambda unit: f" {'một ' * (not unit[1])}{_UNITS[unit[1] or unit[2]]} ", text)
    )


def _number(match: re.Match[str]) -> str:
    whole, point, fraction = match.groups()
    decimals = f"{'phẩy' if point == ',' else 'chấm'} {_digits(fraction, 2)} " if point else ""
    return f" {_digits(whole.replace('.', '').replace(',', ''), _LONGEST_NUMBER)} {decimals}"


def _digits(digits: str, longest: int) -> str:
    """A very long number, or one that starts with a zero, is read a digit at a time."""
    if len(digits) > longest or not int(digits[0]):
        return " ".join(_DIGITS[int(digit)] for digit in digits)
    return number_words(int(digits))


def number_words(number: int) -> str:
    """For 1 to 999,999,999,999."""
    words: list[str] = []
    for power in range(len(_GROUPS) - 1, -1, -1):
        if group := number // 1000**power % 1000:
            words += [*_group(group, first=not words), _GROUPS[power]]
    return " ".join(words).strip()


def _group(number: int, first: bool) -> list[str]:
    hundreds = number // 100
    tens = number // 10 % 10
    ones = number % 10
    words = [_DIGITS[hundreds], "trăm"] if hundreds or not first else []
    if tens:
        words += ["mười"] if tens == 1 else [_DIGITS[tens], "mươi"]
    elif ones and words:
        words.append("lẻ")
    if ones:
        words.append("lăm" if ones == 5 and tens else "mốt" if ones == 1 and tens > 1 else _DIGITS[ones])
    return words
