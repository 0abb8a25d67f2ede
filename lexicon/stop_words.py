"""The bundled stop words: words too common to say anything about a text's subject."""

from importlib.resources import files

# The languages that have a bundled list.
STOP_WORD_LANGUAGES = ("en", "vi", "pt")


def bundled_stop_words(language: str) -> frozenset[str]:
    """Return a language's articles, prepositions, conjunctions, pronouns, auxiliaries and commonest adverbs, if any."""
    if language not in STOP_WORD_LANGUAGES:
        return frozenset()
    return frozenset(files("relisten.assets").joinpath(f"stop-words-{language}.txt").read_text("utf-8").split())
