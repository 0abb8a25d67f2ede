"""The plain normaliser, for a language with no rules of its own: lower case, no punctuation, and digits as written.

In a script that has no spaces between words, each character counts as a word.
"""

import re
import unicodedata
from functools import cache

from relisten.lexicon.punctuation import MARKUP, SENTENCE_END, unescape

# Thai, Lao, Tibetan, Myanmar, Khmer, the Japanese syllabaries and the Chinese characters.
_UNSPACED = "\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3005-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af"
# The full stops and question marks of other scripts, which need no space after them.
_SENTENCE_END = re.compile(f"{SENTENCE_END.pattern}|[。؟۔।॥։።།။។]|[!?](?=[{_UNSPACED}])")
_MARKUP = re.compile(MARKUP)
# The zero-width joiners change only how letters look, as does Arabic's stretching stroke.
_CHARACTERS = str.maketrans({"’": "'", "İ": "i", "\u200c": None, "\u200d": None, "\u0640": None})
_DOTLESS_I_LANGUAGES = ("tr", "az")
# The combining marks of every script that Whisper knows are below this.
_BASIC_PLANE_END = 0x10000


def sentences(passage: str, language: str) -> list[list[str]]:
    """Return the words of each sentence in a passage."""
    text = unicodedata.normalize("NFKC", unescape(passage)).translate(_CHARACTERS)
    if language in _DOTLESS_I_LANGUAGES:
        text = text.replace("I", "ı")
    text = _MARKUP.sub(" ", text.lower())
    return [words for words in map(_word_pattern().findall, _SENTENCE_END.split(text)) if words]


@cache
def _word_pattern() -> re.Pattern[str]:
    """Python's \\w lacks the combining marks, with which Hindi and Thai write their vowels."""
    marks = "".join(mark for mark in map(chr, range(_BASIC_PLANE_END)) if unicodedata.category(mark)[0] == "M")
    letters = rf"(?:[^\W_{_UNSPACED}][{marks}]*)+"
    # An apostrophe or a hyphen joins the parts of one word, and a point or a comma those of one number.
    return re.compile(rf"{letters}(?:(?:['-]|(?<=\d)[.,](?=\d)){letters})*|[^\W_][{marks}]*")
