"""From bytes in any encoding to clean text."""

import codecs
import re
import unicodedata

from relisten.common.errors import InputError
from relisten.common.vietnamese_code_pages import decoded, vietnamese_code_page

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
BINARY_MODELS = (b"\x89RLM", b"Trie Language Model", b"mmap lm http")
_OTHER_FORMATS = {
    b"%PDF-": "a PDF document; save it as plain text",
    b"PK\x03\x04": "a zip archive or an Office document; unpack it, or save it as plain text",
    b"{\\rtf": "an RTF document; save it as plain text",
} | dict.fromkeys(BINARY_MODELS, "a binary language model where text is expected; give the text itself")
# Bytes that Windows-1252 lacks or hardly uses; UTF-8 sequences; runs as in Cyrillic and East Asian code pages.
_NOT_WESTERN = re.compile(
    rb"[\x81\x83\x88\x8d\x8f\x90\x98\x9d]|[\xc2\xc3][\xa0-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{4}"
)
_JAPANESE_FIRST_BYTE = re.compile(rb"[\x81-\x84\x86-\x90\x98-\x9f]")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")


class NotTextError(InputError):
    """The bytes are not text in any encoding."""


def decode(data: bytes, name: str, encoding: str | None = None, lines_before: int = 0) -> str:
    """Bytes as NFC text with `\\n` line ends. A byte-order mark or plain UTF-8 overrules `encoding`.

    Whether a file is text at all is judged at its start, where there are no `lines_before`.
    """
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature) and not lines_before:
            raise NotTextError(f"{name}: is {kind}")
    encoding = _marked(data) or encoding
    if encoding and b"\0" not in data and (_is_wide(encoding) or not data.isascii()) and _utf8_ends(data) == len(data):
        encoding = "utf-8"  # one option serves a whole folder, in which only some files need it
    try:
        text = decoded(data, encoding or wide_encoding(data) or _detect_encoding(data, name, lines_before))
    except LookupError:
        raise InputError(f"{name}: {encoding!r} is no known encoding; try --encoding utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        line = lines_before + data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: line {line}: not {error.encoding} text; name the encoding with --encoding") from None
    text = text.rstrip("\0\x1a")
    if not lines_before:
        _refuse_binary(text, name)
    return cleaned(text)


def cleaned(text: str) -> str:
    text = text.replace("\ufeff", "")
    if "\r" in text:  # a program that writes its own CRLF on Windows ends its lines in two CRs
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", _COLOUR_CODE.sub("", text) if "\x1b" in text else text)


def wide_encoding(data: bytes, encoding: str | None = None) -> str | None:
    """The encoding of text that starts with `data`, if it is one in which a line does not end in a single byte."""
    sample = data[:4096].rstrip(b"\0")
    if marked := _marked(data):
        return marked if _is_wide(marked) else None
    if encoding:  # with no mark, Python's streams need the byte order named
        named = encoding if encoding[-1] in "eE" else f"{encoding}-le"
        return named if _is_wide(encoding) and b"\0" in data else None
    even = sample[::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > len(sample) / 5 and min(even, odd) < len(sample) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_wide(encoding: str) -> bool:
    return bool(re.fullmatch(r"(?i)utf.?(16|32)(.?[lb]e)?", encoding))


def _marked(data: bytes) -> str | None:
    return next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _refuse_binary(text: str, name: str) -> None:
    sample = text[:65536]
    if len(_CONTROL_CHARACTERS.findall(sample)) > len(sample) / 100:
        raise NotTextError(f"{name}: holds binary data where text is expected; give a plain text file")


def _detect_encoding(data: bytes, name: str, lines_before: int) -> str:
    if (end := _utf8_ends(data)) == len(data):
        return "utf-8"
    if not lines_before:
        _refuse_binary(data[:65536].decode("latin-1"), name)
    # Japanese is full of hiragana, whose bytes are next to unused in other code pages.
    letters = _in_shift_jis(data)
    if sum("ぁ" <= letter <= "ん" for letter in letters) >= max(len(letters) / 8, 2):
        return "cp932"
    # The second bytes of other Japanese letters would pass for Vietnamese words of one vowel.
    if not (letters and _JAPANESE_FIRST_BYTE.search(data)) and (code_page := vietnamese_code_page(data)):
        return code_page
    if _is_western(data):
        return "cp1252"
    from charset_normalizer import from_bytes

    # One code page reads much like another, so the guess is offered, not taken.
    guess = from_bytes(data).best()
    line = lines_before + data.count(b"\n", 0, end) + 1
    hint = f" (perhaps {guess.encoding})" if guess else ""
    raise InputError(f"{name}: line {line}: not UTF-8, and the encoding cannot be told; name it with --encoding{hint}")


def _utf8_ends(data: bytes) -> int:
    """How many bytes from the start are valid UTF-8."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        return error.start
    return len(data)


def _in_shift_jis(data: bytes) -> list[str]:
    """The first letters beyond ASCII, if all of it can be read so."""
    try:
        return [letter for letter in data.decode("cp932")[:20_000] if not letter.isascii()]
    except UnicodeDecodeError:
        return []


def _is_western(data: bytes) -> bool:
    """Whether Windows-1252 is a safe reading: few accented letters, and no sign of another encoding."""
    accented = len(data) - len(data.translate(None, bytes(range(0xC0, 0x100))))
    return not _NOT_WESTERN.search(data) and accented <= 2 + len(data) / 16
