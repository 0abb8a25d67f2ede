"""Reads the text of a grammar's file, in the encoding that its header names, and tells JSGF from a list."""

import codecs
import re
from pathlib import Path

from relisten.common.decoding import decode, without_encoding_option
from relisten.common.errors import InputError, reading
from relisten.common.streams import open_file

_MOST_BYTES = 2_000_000
_DECLARED_ENCODING = re.compile(rb"\s*#JSGF[ \t]+[^\s;]+[ \t]+([\w.:-]+)", re.IGNORECASE)
_JSGF_STATEMENT = re.compile(
    r"^[ \t]*(?:#JSGF\b|grammar[ \t]+[\w.-]+[ \t]*;|import[ \t]*<|(?:public[ \t]*)?<[^<>\n]+>\s*=)",
    re.IGNORECASE | re.MULTILINE,
)
_OTHER_GRAMMAR = re.compile(r"\s*(?:#ABNF\b|FSG_BEGIN\b|<\?xml\b|<grammar\b)")


def read_grammar_text(path: Path) -> str:
    """Return a file's text. One that is too large, or is a grammar in another notation, is refused."""
    if str(path) == "-":
        raise InputError("a grammar cannot come from stdin; save it to a file")
    with open_file(path) as file, reading(path):
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError(f"{path}: is over {_MOST_BYTES:,} bytes, too large for a grammar; use `build` for such text")
    with without_encoding_option():
        text = decode(data, str(path), _declared_encoding(data, path))
    if _OTHER_GRAMMAR.match(text):
        raise InputError(f"{path}: line 1: is SRGS, FSG or XML; write it as JSGF, or as a phrase on each line")
    return text


def is_jsgf(text: str) -> bool:
    """Whether the text has any JSGF statement. People often leave out the header."""
    return bool(_JSGF_STATEMENT.search(text))


def _declared_encoding(data: bytes, path: Path) -> str | None:
    """The header's encoding, unless the file is in ASCII, where it cannot matter."""
    declared = _DECLARED_ENCODING.match(data)
    if not declared or data.isascii():
        return None
    name = declared[1].decode()
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise InputError(f"{path}: line 1: there is no encoding {name}; name one such as UTF-8") from None
