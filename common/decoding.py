"""Turns bytes in any character encoding into clean text, and refuses what is not text.

An encoding is detected only where that is safe. Otherwise the user is asked to name it.
"""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from relisten.common.errors import InputError
from relisten.common.vietnamese_code_pages import decode_with_tcvn3, detect_vietnamese_code_page

# How the binary language models start: ours, Sphinx's and KenLM's.
BINARY_MODELS = (b"\x89RLM", b"Trie Language Model", b"mmap lm http")
_NON_TEXT_BY_SIGNATURE = {
    b"%PDF-": "a PDF document; save it as plain text",
    b"PK\x03\x04": "a zip archive or an Office document; unpack it, or save it as plain text",
    b"{\\rtf": "an RTF document; save it as plain text",
} | dict.fromkeys(BINARY_MODELS, "a binary language model where text is expected; give the text itself")

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WIDE_ENCODING_NAME = re.compile(r"(?i)utf.?(16|32)(.?[lb]e)?")
# Bytes that Windows-1252 lacks or hardly uses; UTF-8 sequences; runs as in Cyrillic and East Asian code pages.
_NOT_WESTERN = re.compile(
    rb"[\x81\x83\x88\x8d\x8f\x90\x98\x9d]|[\xc2\xc3][\xa0-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{4}"
)
_WESTERN_ACCENTED_LETTERS = bytes(range(0xC0, 0x100))
_SHIFT_JIS_LEAD_BYTE = re.compile(rb"[\x81-\x84\x86-\x90\x98-\x9f]")
_TERMINAL_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")

# How much of the start is looked at, in bytes or characters, to recognise each of these.
_UTF16_SAMPLE = 4096
_SHIFT_JIS_SAMPLE = 20_000
_BINARY_SAMPLE = 65536


class NotTextError(InputError):
    """The bytes are not text in any encoding."""


def decode(data: bytes, name: str, encoding: str | None = None, lines_before: int = 0) -> str:
    """Return bytes as NFC text with `\\n` line ends. A byte-order mark or plain UTF-8 overrules `encoding`.

    `data` may be a later part of the file `name`, after `lines_before` lines. Whether a file is text at all is judged
    only at its start.
    """
    at_start = lines_before == 0
    if at_start:
        _refuse_other_formats(data, name)
    encoding = _encoding_by_mark(data) or encoding
    if encoding and _is_surely_utf8(data, encoding):
        encoding = "utf-8"  # one option serves a whole folder, in which only some files need it
    try:
        text = decode_with_tcvn3(data, encoding or wide_encoding(data) or _detect_encoding(data, name, lines_before))
    except LookupError:
        raise InputError(f"{name}: {encoding!r} is no known encoding; try --encoding utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        line = lines_before + data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: line {line}: not {error.encoding} text; name the encoding with --encoding") from None
    text = text.rstrip("\0\x1a")  # padding, and DOS's end-of-file mark
    if at_start:
        _refuse_binary(text, name)
    return clean_text(text)


def clean_text(text: str) -> str:
    """Return `text` in NFC with `\\n` line ends, and without byte-order marks or terminal colour codes."""
    text = text.replace("\ufeff", "")
    if "\r" in text:  # a program that writes its own CRLF on Windows ends its lines in two CRs
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1b" in text:
        text = _TERMINAL_COLOUR_CODE.sub("", text)
    return unicodedata.normalize("NFC", text)


def wide_encoding(data: bytes, encoding: str | None = None) -> str | None:
    """Return the encoding of text that starts with `data` if it is UTF-16 or UTF-32, and else None.

    Such text cannot be split at the byte of a line end. `encoding` is the one that the user named, if any.
    """
    marked = _encoding_by_mark(data)
    if marked:
        return marked if _is_wide(marked) else None
    if not encoding:
        return _detect_unmarked_utf16(data)
    if not _is_wide(encoding) or b"\0" not in data:
        return None
    # With no mark, Python's streams need the byte order named.
    return encoding if encoding.lower().endswith(("le", "be")) else f"{encoding}-le"


def _detect_unmarked_utf16(data: bytes) -> str | None:
    """Latin text in UTF-16 has many zero bytes, nearly all of them at even offsets or all at odd ones."""
    sample = data[:_UTF16_SAMPLE].rstrip(b"\0")
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 5 and min(even_zeros, odd_zeros) < len(sample) / 50:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _is_wide(encoding: str) -> bool:
    return bool(_WIDE_ENCODING_NAME.fullmatch(encoding))


def _encoding_by_mark(data: bytes) -> str | None:
    return next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _is_surely_utf8(data: bytes, named_encoding: str) -> bool:
    """Whether `data` is UTF-8 despite the encoding named. Pure ASCII may be a 7-bit encoding, but not a wide one."""
    if b"\0" in data or (data.isascii() and not _is_wide(named_encoding)):
        return False
    return _valid_utf8_length(data) == len(data)


def _refuse_other_formats(data: bytes, name: str) -> None:
    for signature, description in _NON_TEXT_BY_SIGNATURE.items():
        if data.startswith(signature):
            raise NotTextError(f"{name}: is {description}")


def _refuse_binary(text: str, name: str) -> None:
    """Text has no more than 1% of control characters."""
    sample = text[:_BINARY_SAMPLE]
    if len(_CONTROL_CHARACTER.findall(sample)) > len(sample) / 100:
        raise NotTextError(f"{name}: holds binary data where text is expected; give a plain text file")


def _detect_encoding(data: bytes, name: str, lines_before: int) -> str:
    """Return UTF-8, or a Japanese, Vietnamese or Western code page if the signs are clear. Else ask the user."""
    utf8_length = _valid_utf8_length(data)
    if utf8_length == len(data):
        return "utf-8"
    if not lines_before:
        _refuse_binary(data[:_BINARY_SAMPLE].decode("latin-1"), name)

    # Japanese is full of hiragana, whose bytes are next to unused in other code pages.
    japanese_letters = _non_ascii_letters_as_shift_jis(data)
    hiragana_count = sum("ぁ" <= letter <= "ん" for letter in japanese_letters)
    if hiragana_count >= max(len(japanese_letters) / 8, 2):
        return "cp932"
    # The second bytes of other Japanese letters would pass for Vietnamese words of one vowel.
    may_be_japanese = japanese_letters and _SHIFT_JIS_LEAD_BYTE.search(data)
    vietnamese_code_page = None if may_be_japanese else detect_vietnamese_code_page(data)
    if vietnamese_code_page:
        return vietnamese_code_page
    if _is_western(data):
        return "cp1252"

    from charset_normalizer import from_bytes

    # One code page reads much like another, so the guess is offered, not taken.
    guess = from_bytes(data).best()
    hint = f" (perhaps {guess.encoding})" if guess else ""
    line = lines_before + data.count(b"\n", 0, utf8_length) + 1
    raise UnknownEncodingError(f"{name}: line {line}: not UTF-8, and the encoding cannot be told", hint)


class UnknownEncodingError(InputError):
    """A file's encoding cannot be told. The message ends with a remedy, and with the `hint` of a guess."""

    def __init__(self, cause: str, hint: str) -> None:
        super().__init__(cause, hint)

    def __str__(self) -> str:
        cause, hint = self.args
        return f"{cause}; name it with --encoding{hint}"


@contextmanager
def without_encoding_option() -> Iterator[None]:
    """Around the reading of a file that `--encoding` does not apply to, name another remedy."""
    try:
        yield
    except UnknownEncodingError as error:
        cause, hint = error.args
        raise InputError(f"{cause}{hint}; save it as UTF-8") from None


def _valid_utf8_length(data: bytes) -> int:
    """Return how many bytes from the start are valid UTF-8."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        return error.start
    return len(data)


def _non_ascii_letters_as_shift_jis(data: bytes) -> list[str]:
    """Return the first letters beyond ASCII, or none unless all of `data` can be read as Shift JIS."""
    try:
        return [letter for letter in data.decode("cp932")[:_SHIFT_JIS_SAMPLE] if not letter.isascii()]
    except UnicodeDecodeError:
        return []


def _is_western(data: bytes) -> bool:
    """Whether Windows-1252 is a safe reading: few accented letters, and no sign of another encoding."""
    accented_count = len(data) - len(data.translate(None, _WESTERN_ACCENTED_LETTERS))
    return not _NOT_WESTERN.search(data) and accented_count <= 2 + len(data) / 16
