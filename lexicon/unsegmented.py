"""Text without word boundaries as its units, and segmented text or word lists as words with their units joined.

Syllables are joined by an underscore, and go through a normaliser. Characters are joined by nothing.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from relisten.common.text import read_texts
from relisten.lexicon.conllu import is_conllu, parse_conllu
from relisten.lexicon.normalise import read_tokenised, refuse_arpa, spoken_words

_FULL_STOP = re.compile(r"(?<=[。!?])(?![。!?」』)\n])")
_OPENING = 5000


def read_units(paths: Iterable[Path], language: str | None, characters: bool, encoding: str | None) -> Iterator[str]:
    """As tokenised text. Any boundaries that it has are dropped."""
    for text in read_tokenised(paths, None if characters else language, encoding):
        if characters:
            lines = _FULL_STOP.sub("\n", unicodedata.normalize("NFKC", without_readings(text))).split("\n")
            yield "\n".join(" ".join("".join(line.split())) for line in lines)
        else:
            yield text.replace("_", " ")


def read_segmented(
    paths: Iterable[Path], language: str | None, characters: bool, encoding: str | None
) -> Iterator[str]:
    """From CoNLL-U, or a sentence a line with spaces between the words."""
    word = cache(lambda written: as_word(written, language, characters))
    for name, text in read_texts(paths, encoding):
        refuse_arpa(name, text)
        if is_conllu(name, text):
            sentences = [[token.form for token in sentence] for sentence in parse_conllu(name, text)]
        else:
            sentences = [line.split() for line in without_readings(text).split("\n")]
        yield "\n".join(" ".join(filter(None, map(word, sentence))) for sentence in sentences)


def as_word(written: str, language: str | None, characters: bool) -> str:
    """Empty if nothing of it is spoken."""
    if characters:
        return "".join(unicodedata.normalize("NFKC", written).split())
    return "_".join(word for word in spoken_words(written.replace("_", " "), language) if word not in ("<s>", "</s>"))


def split_reading(token: str) -> tuple[str, str]:
    """Of `surface/reading`. Either may be a slash."""
    surface, _, reading = token[1:].partition("/")
    return token[0] + surface, reading


def without_readings(text: str) -> str:
    """If nearly every token is `surface/reading`, the surfaces alone."""
    tokens = text[:_OPENING].split()
    if sum("/" in token[1:-1] and len(token) < 60 for token in tokens) <= max(0.9 * len(tokens), 1):
        return text
    return re.sub(r"\S+", lambda token: split_reading(token[0])[0], text)
