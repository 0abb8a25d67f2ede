"""Vietnamese text as the lower-case syllables that a reader would say. No rule looks at letter case."""

import re
import unicodedata
from functools import lru_cache

from relisten.lexicon.punctuation import MARKUP, SENTENCE_END, unescaped
from relisten.lexicon.vietnamese.numbers import number_words, spell_numbers
from relisten.lexicon.vietnamese.syllable import canonical

# Those that are read in full, have one common meaning, and are no syllable themselves.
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
_ROMAN = {
    "x" * (number // 10) + ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")[number % 10]: number
    for number in range(1, 30)
}
_CHARACTERS = {"ð": "đ", "’": "'", "²": "2", "³": "3"}
_MARKUP = re.compile(MARKUP + r"|\[\d{1,4}\]|\\r\\n")
# Each starts with a literal, which is far quicker to search for.
_REWRITES = [
    (re.compile(pattern), result)
    for pattern, result in (
        (r"\.(?:(?<=\b(?:tp|ts|gs|bs)\.)|(?<=\bpgs\.))", " "), (r"v\.v\b(?<!\w...)", "vân vân"),
        (r"q\.(?<!\w..) ?(?=\d)", "quận "), (r"p\.(?<!\w..) ?(?=\d)", "phường "),
        (r"\.(?<=\w\.)(?=(?:com|net|org|vn)\b)", " chấm "),
        (r"\.(?<=\b[b-df-hj-np-tv-xzđ]\.)(?= ?[^\W\d])", " "), ("&", " và "), ("@", " a còng "),
    )
]  # fmt: skip
_NUMERAL = re.compile(r"(thế kỷ|thế kỉ|thế chiến|khóa|khoá|quý|chương|lần thứ|đại hội) ([ivx]{1,6})(?!\w)")
_SYLLABLE = re.compile(r"[^\W\d_]+")


def sentences(passage: str) -> list[list[str]]:
    text = unicodedata.normalize("NFC", unescaped(passage).lower())
    for character, result in _CHARACTERS.items():
        text = text.replace(character, result)
    text = _NUMERAL.sub(_numeral, " ".join(_MARKUP.sub(" ", text).replace("_", " ").split()))
    for pattern, result in _REWRITES:
        text = pattern.sub(result, text)
    written = map(_SYLLABLE.findall, SENTENCE_END.split(spell_numbers(text).replace("%", " phần trăm ")))
    return [[syllable for token in tokens for syllable in _spoken(token)] for tokens in written if tokens]


@lru_cache(1 << 16)
def _spoken(token: str) -> list[str]:
    return _ABBREVIATIONS.get(token, canonical(token)).split()


def _numeral(match: re.Match[str]) -> str:
    return f"{match[1]} {number_words(_ROMAN[match[2]])}" if match[2] in _ROMAN else match[0]
