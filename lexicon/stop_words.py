"""Words too common to say anything about a text's subject."""

from importlib.resources import files

LISTED = ("en", "vi", "pt")


def bundled_stop_words(language: str) -> frozenset[str]:
    """Articles, prepositions, conjunctions, pronouns, auxiliaries and the commonest adverbs."""
    return frozenset(files("relisten.assets").joinpath(f"stop-words-{language}.txt").read_text("utf-8").split())
