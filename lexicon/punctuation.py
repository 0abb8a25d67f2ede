"""The markup and punctuation that the normalisers of all languages treat alike."""

import html
import re

_SHORT_TAG = r"<[^<>\s]{1,30}>"
_TAG_WITH_ATTRIBUTES = r"<[a-z]\w{0,9} [^<>]{0,200}=[^<>]{0,300}>"
_WEB_ADDRESS = r"https?://\S*[\w/]"
# The pattern of what nobody reads aloud, in lower-case text. Each normaliser adds alternatives of its own.
MARKUP = f"{_SHORT_TAG}|{_TAG_WITH_ATTRIBUTES}|{_WEB_ADDRESS}"
# Marks at which a reader pauses, unless a letter or digit follows at once.
SENTENCE_END = re.compile(r"[.!?;:…]+(?![^\W_])")
_HTML_ENTITY = re.compile(r"&(?:#\d{1,7}|#?\w{2,8});")
_SOFT_HYPHEN = "\u00ad"
_ZERO_WIDTH_SPACE = "\u200b"
_CLOSING_MARK = re.compile(r"[.!?…]\W*$")
_TITLES = frozenset(("Mr.", "Mrs.", "Ms.", "Dr.", "St.", "Prof.", "Sr.", "Sra."))


def unescape(text: str) -> str:
    """Turn HTML entities into their characters, and drop the invisible characters that would split a word."""
    text = _HTML_ENTITY.sub(lambda entity: html.unescape(entity[0].lower()), text)
    return text.replace(_SOFT_HYPHEN, "").replace(_ZERO_WIDTH_SPACE, "")


def ends_sentence(word: str) -> bool:
    """Whether a written word's punctuation closes a sentence. The full stop of a title, as in "Dr.", does not."""
    return bool(_CLOSING_MARK.search(word)) and word not in _TITLES
