"""A word as Whisper writes it: a core of letters and digits, with punctuation around it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from relisten.lexicon.punctuation import ends_sentence

POSSESSIVE = "'s"
# Punctuation, but no sign that is read aloud and no combining mark: ASCII's, then that of other scripts.
_MARK = r"[ !\"#&-/:-@\[-`{-~¡¿«»،؟।♪\u2010-\u205e\u3000-\u3011\uff01-\uff0f\uff1a-\uff1f]"
_PARTS = re.compile(
    rf"""
    ( (?: (?! (?<![.]) [.] [A-Z] ) {_MARK} )* )  # but not the dot of ".NET"
    ( .*? (?: [+][+] | [#] )? )
    ( {_MARK}* )
    """,
    re.DOTALL | re.VERBOSE,
)


class WrittenWord(NamedTuple):
    """The three parts of `"Zoq's,`: `"`, `Zoq's` and `,`. Signs that are read aloud, such as %, are in the core."""

    prefix: str
    core: str
    suffix: str

    @classmethod
    def parse(cls, word: str) -> "WrittenWord":
        """Split a word or a phrase. One that is all punctuation has an empty core."""
        parts = _PARTS.fullmatch(word)
        assert parts, "every part is optional"
        return cls(*parts.groups())


def bare(word: str) -> str:
    """The word in lower case, without the punctuation around it."""
    return WrittenWord.parse(word).core.lower()


def in_place_of(words: Sequence[str], first: int, end: int, phrase: str) -> tuple[str, ...]:
    """The words of `phrase`, with the outer punctuation of `words[first:end]` and any capital that opens a sentence."""
    old = WrittenWord.parse(" ".join(words[first:end]))
    opens_sentence = not first or ends_sentence(words[first - 1])
    if opens_sentence and old.core[:1].isupper() and phrase.split()[0].islower():
        phrase = phrase[0].upper() + phrase[1:]
    return tuple((old.prefix + phrase + old.suffix).split())


def without_possessive(core: str) -> str:
    """The word without a final 's."""
    return core.removesuffix(POSSESSIVE)
