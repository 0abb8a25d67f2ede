"""Reading writing systems that do not mark word boundaries, such as Vietnamese and Japanese.

Their text is a sequence of units, and a word is its units joined. Units are either syllables, which go through a
normaliser and are joined by an underscore, or characters, which are joined by nothing.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from relisten.common.text import read_texts
from relisten.lexicon.conllu import is_conllu, parse_conllu
from relisten.lexicon.normalise import read_tokenised, refuse_arpa, spoken_words

# The point after a sentence's final mark, unless another such mark, a closing bracket or a line break follows.
_SENTENCE_BOUNDARY = re.compile(r"(?<=[。!?])(?![。!?」』)\n])")
_SAMPLE_CHARS = 5000
# A text has readings if more than this fraction of its tokens are `surface/reading`, and of a word's length.
_MIN_FRACTION_WITH_READINGS = 0.9
_MAX_TOKEN_CHARS = 59


def read_units(paths: Iterable[Path], language: str | None, characters: bool, encoding: str | None) -> Iterator[str]:
    """Yield tokenised text in which each token is one unit. Any word boundaries in the files are dropped."""
    for text in read_tokenised(paths, None if characters else language, encoding):
        if characters:
            surface = unicodedata.normalize("NFKC", strip_readings(text))
            sentences = _SENTENCE_BOUNDARY.sub("\n", surface).split("\n")
            unspaced = ("".join(sentence.split()) for sentence in sentences)
            yield "\n".join(" ".join(sentence) for sentence in unspaced)
        else:
            yield text.replace("_", " ")


def read_segmented(
    paths: Iterable[Path], language: str | None, characters: bool, encoding: str | None
) -> Iterator[str]:
    """Yield tokenised text in which each token is a word, from CoNLL-U or from lines with spaces between the words."""
    to_word = cache(lambda written: join_units(written, language, characters))
    for name, text in read_texts(paths, encoding):
        refuse_arpa(name, text)
        if is_conllu(name, text):
            sentences = [[token.form for token in sentence] for sentence in parse_conllu(name, text)]
        else:
            sentences = [line.split() for line in strip_readings(text).split("\n")]
        yield "\n".join(" ".join(filter(None, map(to_word, sentence))) for sentence in sentences)


def join_units(written: str, language: str | None, characters: bool) -> str:
    """Normalise a written word and join its units. The result is empty if nothing of it is spoken."""
    if characters:
        return "".join(unicodedata.normalize("NFKC", written).split())
    syllables = spoken_words(written.replace("_", " "), language)
    return "_".join(syllable for syllable in syllables if syllable not in ("<s>", "</s>"))


def split_reading(token: str) -> tuple[str, str]:
    """Split a token of the form `surface/reading`. Either part may itself be a slash."""
    rest_of_surface, _, reading = token[1:].partition("/")
    return token[0] + rest_of_surface, reading


def strip_readings(text: str) -> str:
    """Keep only the surfaces if nearly every token is `surface/reading`. Other text stays as it is."""
    tokens = text[:_SAMPLE_CHARS].split()
    with_readings = sum(1 for token in tokens if "/" in token[1:-1] and len(token) <= _MAX_TOKEN_CHARS)
    if with_readings <= max(_MIN_FRACTION_WITH_READINGS * len(tokens), 1):
        return text
    return re.sub(r"\S+", lambda token: split_reading(token[0])[0], text)
