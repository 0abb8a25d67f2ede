"""The normalisers that both sides pass through before they are compared."""

from collections.abc import Callable
from functools import cache, partial

from relisten.common.errors import InputError
from relisten.lexicon.normalise import spoken_words

# A function from an utterance's text to the words that are scored.
Normaliser = Callable[[str], list[str]]

NORMALISERS = ("spoken", "whisper", "none")


def find_normaliser(name: str, language: str | None) -> Normaliser:
    """Return the normaliser that `--normaliser` names. With no language, "spoken" leaves the words as they are."""
    if name not in NORMALISERS:
        raise InputError(f"there is no normaliser {name!r}; choose from: {', '.join(NORMALISERS)}")
    if name == "whisper":
        return _whisper_normaliser(is_english=language == "en")
    return partial(spoken_words, language=language if name == "spoken" else None)


@cache
def _whisper_normaliser(*, is_english: bool) -> Normaliser:
    """Whisper's normaliser for English, or the basic one that it has for all other languages."""
    from whisper_normalizer.basic import BasicTextNormalizer
    from whisper_normalizer.english import EnglishTextNormalizer

    normalise = EnglishTextNormalizer() if is_english else BasicTextNormalizer()
    return lambda text: list(normalise(text).split())
