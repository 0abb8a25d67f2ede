"""TCVN3 and Windows-1258. Either can be told safely, since only the right reading gives words of one syllable."""

import codecs
import re
import unicodedata

# TCVN 5712's first table above 0x7F, of which TCVN3 is the part with no capitals that bear a tone.
_TCVN = "".join(map(chr, range(0x80))) + (
    "ÀẢÃÁẠẶẬÈẺẼÉẸỆÌỈĨÍỊÒỎÕÓỌỘỜỞỠỚỢÙỦŨ\xa0ĂÂÊÔƠƯĐăâêôơưđẰ\u0300\u0309\u0303\u0301\u0323"
    "àảãáạẲằẳẵắẴẮẦẨẪẤỀặầẩẫấậèỂẻẽéẹềểễếệìỉỄẾỒĩíịòỔỏõóọồổỗốộờởỡớợùỖủũúụừửữứựỳỷỹýỵỐ"
)
_TCVN_NAME = re.compile(r"(?i)abc|tcvn.?(3|5712(.?1)?)?")
_MARKS = re.compile("[\u0300-\u036f]")
_SYLLABLE = re.compile(r"(?:ngh?|[cgknpt]h|tr|[b-dđghk-np-tvx])?[aeiouy]{1,3}(?:n[gh]?|ch?|[mpt])?")
_WORD = re.compile(rb"[A-Za-z\xa1-\xff]+")
_FEWEST_WORDS = 5
_LEAST_MARKED = 0.25
_LEAST_SYLLABLES = 0.9
_SAMPLE = 1 << 14


def decoded(data: bytes, encoding: str) -> str:
    """As `bytes.decode`, which lacks TCVN3."""
    return codecs.charmap_decode(data, "strict", _TCVN)[0] if _TCVN_NAME.fullmatch(encoding) else data.decode(encoding)


def vietnamese_code_page(data: bytes) -> str | None:
    words = _WORD.findall(data[:_SAMPLE])
    marked = {word for word in words if not word.isascii()}
    if len(marked) < _FEWEST_WORDS or sum(word in marked for word in words) < _LEAST_MARKED * len(words):
        return None
    shares = {
        name: sum(_is_syllable(decoded(word, name)) for word in marked) / len(marked) for name in ("cp1258", "tcvn3")
    }
    best, other = sorted(shares, key=lambda name: -shares[name])
    return best if shares[best] >= _LEAST_SYLLABLES > shares[other] else None


def _is_syllable(word: str) -> bool:
    parts = unicodedata.normalize("NFD", word.lower())
    tones = sum(map(parts.count, "\u0300\u0301\u0303\u0309\u0323"))
    return tones <= 1 and bool(_SYLLABLE.fullmatch(_MARKS.sub("", parts)))
