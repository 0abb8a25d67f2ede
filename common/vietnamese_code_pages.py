"""Detects and decodes the legacy Vietnamese code pages, TCVN3 and Windows-1258.

Either can be detected safely, since only the right one gives words that are Vietnamese syllables.
"""

import codecs
import re
import unicodedata

# TCVN 5712's first table above 0x7F, of which TCVN3 is the part with no capitals that bear a tone.
_TCVN = "".join(map(chr, range(0x80))) + (
    "ÀẢÃÁẠẶẬÈẺẼÉẸỆÌỈĨÍỊÒỎÕÓỌỘỜỞỠỚỢÙỦŨ\xa0ĂÂÊÔƠƯĐăâêôơưđẰ\u0300\u0309\u0303\u0301\u0323"
    "àảãáạẲằẳẵắẴẮẦẨẪẤỀặầẩẫấậèỂẻẽéẹềểễếệìỉỄẾỒĩíịòỔỏõóọồổỗốộờởỡớợùỖủũúụừửữứựỳỷỹýỵỐ"
)
_TCVN_NAME = re.compile(r"(?i)abc|tcvn.?(3|5712(.?1)?)?")
_COMBINING_MARK = re.compile("[\u0300-\u036f]")
_TONE_MARKS = "\u0300\u0301\u0303\u0309\u0323"
_BARE_SYLLABLE = re.compile(r"(?:ngh?|[cgknpt]h|tr|[b-dđghk-np-tvx])?[aeiouy]{1,3}(?:n[gh]?|ch?|[mpt])?")
_WORD = re.compile(rb"[A-Za-z\xa1-\xff]+")
_SAMPLE_BYTES = 1 << 14
# Text is taken for Vietnamese if it has so many different accented words, and they are this fraction of all words.
_MIN_ACCENTED_WORDS = 5
_MIN_ACCENTED_FRACTION = 0.25
# A code page fits if it reads this fraction of the accented words as syllables.
_MIN_SYLLABLE_FRACTION = 0.9


def decode_with_tcvn3(data: bytes, encoding: str) -> str:
    """Decode like `bytes.decode`, but also know TCVN3, which Python lacks."""
    if _TCVN_NAME.fullmatch(encoding):
        return codecs.charmap_decode(data, "strict", _TCVN)[0]
    return data.decode(encoding)


def detect_vietnamese_code_page(data: bytes) -> str | None:
    """Return the one code page in which `data` reads as Vietnamese, or None if neither or both fit."""
    words = _WORD.findall(data[:_SAMPLE_BYTES])
    accented = [word for word in words if not word.isascii()]
    distinct = set(accented)
    if len(distinct) < _MIN_ACCENTED_WORDS or len(accented) < _MIN_ACCENTED_FRACTION * len(words):
        return None
    fitting = [name for name in ("cp1258", "tcvn3") if _syllable_fraction(distinct, name) >= _MIN_SYLLABLE_FRACTION]
    return fitting[0] if len(fitting) == 1 else None


def _syllable_fraction(words: set[bytes], encoding: str) -> float:
    return sum(_is_syllable(decode_with_tcvn3(word, encoding)) for word in words) / len(words)


def _is_syllable(word: str) -> bool:
    decomposed = unicodedata.normalize("NFD", word.lower())
    tone_count = sum(map(decomposed.count, _TONE_MARKS))
    return tone_count <= 1 and bool(_BARE_SYLLABLE.fullmatch(_COMBINING_MARK.sub("", decomposed)))
