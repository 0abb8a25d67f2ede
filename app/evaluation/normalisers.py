"""The normalisers that both sides pass through before they are compared."""

import re
from collections.abc import Callable
from functools import cache

from relisten.common.errors import InputError
from relisten.lexicon.normalise import spoken_words

# A function from an utterance's text to the words that are scored.
Normaliser = Callable[[str], list[str]]

NORMALISERS = ("spoken", "whisper", "none")

_SOUNDS = (
    "applau|background|beep|breath|cheer|chuckl|clap|clears throat|cough|crosstalk|inaudible|indistinct|laugh|"
    "music|noise|pause|sigh|silence|sneez|sniff|static|unintelligible"
)
_SOUND = rf"(?:[a-z]+ ){{0,2}}(?:{_SOUNDS})(?:e|s|es|se|ing|ter|ding|ping)?(?: [a-z]+)?"
_NOISE_TAG = re.compile(
    rf"""
    \[ [^\[\]\n]{{0,40}} \] (?!\()  # [noise] or [BLANK_AUDIO], but not a Markdown link
    | < [a-z_]+ (?:[ ][a-z_]+){{0,3}} >  # <unk>
    | \+\+ \w+ \+\+                  # Sphinx's ++NOISE++
    """
    # These also enclose spoken words, so they must name a sound.
    rf"| [(*{{] \s* (?-x:{_SOUND}) \s* [)*}}]",
    re.IGNORECASE | re.VERBOSE,
)


def find_normaliser(name: str, language: str | None) -> Normaliser:
    """Return the normaliser that `--normaliser` names. With no language, "spoken" leaves the words as they are."""
    if name not in NORMALISERS:
        raise InputError(f"there is no normaliser {name!r}; choose from: {', '.join(NORMALISERS)}")
    if name == "whisper":
        return _whisper_normaliser(is_english=language == "en")
    if name == "none" or language is None:
        return str.split
    return lambda text: spoken_words(without_noise_tags(text), language)


def without_noise_tags(text: str) -> str:
    """Remove the marks for what is not speech, such as "[noise]" and "(laughs)"."""
    return _NOISE_TAG.sub(" ", text)


@cache
def _whisper_normaliser(*, is_english: bool) -> Normaliser:
    """Whisper's normaliser for English, or the basic one that it has for all other languages."""
    from whisper_normalizer.basic import BasicTextNormalizer
    from whisper_normalizer.english import EnglishTextNormalizer

    normalise = EnglishTextNormalizer() if is_english else BasicTextNormalizer()
    return lambda text: list(normalise(text).split())
