"""The Vietnamese normaliser: text to the lower-case syllables that a reader would say.

No rule looks at letter case.
"""

import re
import unicodedata
from functools import lru_cache

from relisten.lexicon.punctuation import MARKUP, SENTENCE_END, unescape
from relisten.lexicon.rewriting import apply_rules, rule
from relisten.lexicon.vietnamese.numbers import number_words, spell_numbers
from relisten.lexicon.vietnamese.syllable import canonical_spelling

# The abbreviations that are read in full, have one common meaning, and are no syllable themselves.
_ABBREVIATIONS = {
    "bch": "ban chấp hành", "bs": "bác sĩ", "btc": "ban tổ chức", "bv": "bệnh viện", "cđ": "cao đẳng",
    "cđv": "cổ động viên", "chdcnd": "cộng hòa dân chủ nhân dân", "clb": "câu lạc bộ", "cmnd": "chứng minh nhân dân",
    "cntt": "công nghệ thông tin", "cqđt": "cơ quan điều tra", "csđt": "cảnh sát điều tra",
    "csgt": "cảnh sát giao thông", "dn": "doanh nghiệp", "đbscl": "đồng bằng sông cửu long", "đh": "đại học",
    "đkvđ": "đương kim vô địch", "đtdđ": "điện thoại di động", "đtqg": "đội tuyển quốc gia", "gd": "giáo dục",
    "gs": "giáo sư", "gtvt": "giao thông vận tải", "hcb": "huy chương bạc", "hcđ": "huy chương đồng",
    "hcm": "hồ chí minh", "hcv": "huy chương vàng", "hđnd": "hội đồng nhân dân", "hđqt": "hội đồng quản trị",
    "hđxx": "hội đồng xét xử", "hlv": "huấn luyện viên", "hn": "hà nội", "hs": "học sinh",
    "lđbđ": "liên đoàn bóng đá", "lhp": "liên hoan phim", "lhq": "liên hợp quốc", "nxb": "nhà xuất bản",
    "pgs": "phó giáo sư", "qh": "quốc hội", "sv": "sinh viên", "tand": "tòa án nhân dân", "tdtt": "thể dục thể thao",
    "thcs": "trung học cơ sở", "thpt": "trung học phổ thông", "tnhh": "trách nhiệm hữu hạn", "tp": "thành phố",
    "tphcm": "thành phố hồ chí minh", "tq": "trung quốc", "ts": "tiến sĩ", "ubnd": "ủy ban nhân dân", "usd": "đô la",
    "vck": "vòng chung kết", "vđv": "vận động viên", "vks": "viện kiểm sát", "vksnd": "viện kiểm sát nhân dân",
    "vn": "việt nam", "xhcn": "xã hội chủ nghĩa",
}  # fmt: skip
_ROMAN_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN_VALUES = {"x" * (number // 10) + _ROMAN_ONES[number % 10]: number for number in range(1, 30)}
# Letters are read as a Roman numeral only after a word such as "century", "quarter" or "chapter".
_ROMAN_NUMERAL = re.compile(r"(thế kỷ|thế kỉ|thế chiến|khóa|khoá|quý|chương|lần thứ|đại hội) ([ivx]{1,6})(?!\w)")
# The Icelandic ð is often typed for đ, since their capitals look the same.
_CHARACTERS = {"ð": "đ", "’": "'", "²": "2", "³": "3"}
# Also a citation such as [12], and a line end that was escaped by mistake.
_MARKUP = re.compile(MARKUP + r"|\[\d{1,4}\]|\\r\\n")
# Each pattern starts with a literal, which is far quicker to search for, and then looks behind for its context.
_RULES = [
    # The full stop of an abbreviation before a name, as in "tp. hcm", ends no sentence.
    rule(r"\.(?:(?<=\b(?:tp|ts|gs|bs)\.)|(?<=\bpgs\.))", " "),
    # "v.v" is et cetera.
    rule(r"v\.v\b(?<!\w...)", "vân vân"),
    # In an address, "q. 1" is a district and "p. 2" a ward.
    rule(r"q\.(?<!\w..) ?(?=\d)", "quận "),
    rule(r"p\.(?<!\w..) ?(?=\d)", "phường "),
    # The dot of a domain name is said.
    rule(r"\.(?<=\w\.)(?=(?:com|net|org|vn)\b)", " chấm "),
    # The full stop of an initial, which is a consonant on its own, ends no sentence.
    rule(r"\.(?<=\b[b-df-hj-np-tv-xzđ]\.)(?= ?[^\W\d])", " "),
    rule("&", " và "),
    rule("@", " a còng "),
]
_LETTERS = re.compile(r"[^\W\d_]+")


def sentences(passage: str) -> list[list[str]]:
    """Return the spoken syllables of each sentence in a passage."""
    text = _ROMAN_NUMERAL.sub(_expand_roman_numeral, _clean(passage))
    text = apply_rules(_RULES, text)
    text = spell_numbers(text).replace("%", " phần trăm ")
    token_lists = map(_LETTERS.findall, SENTENCE_END.split(text))
    return [[syllable for token in tokens for syllable in _read_token(token)] for tokens in token_lists if tokens]


def _clean(text: str) -> str:
    """Return the text in lower case, with composed characters, no markup and single spaces."""
    text = unicodedata.normalize("NFC", unescape(text).lower())
    for character, replacement in _CHARACTERS.items():
        text = text.replace(character, replacement)
    text = _MARKUP.sub(" ", text).replace("_", " ")
    return " ".join(text.split())


@lru_cache(maxsize=65536)
def _read_token(token: str) -> list[str]:
    """Expand an abbreviation, or else put the token's tone mark in its canonical place."""
    return _ABBREVIATIONS.get(token, canonical_spelling(token)).split()


def _expand_roman_numeral(match: re.Match[str]) -> str:
    noun, numeral = match.groups()
    return f"{noun} {number_words(_ROMAN_VALUES[numeral])}" if numeral in _ROMAN_VALUES else match[0]
