"""A text's terms: those of its words that are rare in general English."""

from collections.abc import Iterable, Iterator

from relisten.decoder.first_pass.whisper.terms.general_model import general_model
from relisten.decoder.first_pass.whisper.terms.vocabulary import (
    TERM_PROBABILITY,
    phrase_probabilities,
    unigram_probabilities,
)
from relisten.lexicon.normalise import spoken_words


def rare_forms(written_forms: Iterable[str], language: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each written form that is a term, with its spoken words. A language with no general model has none.

    A form such as "well-known" is a term only if one of its words is rare, and one such as "GPT-4" if the whole is.
    """
    general = general_model(language)
    if general is None:
        return
    in_general = unigram_probabilities(general)
    for written in written_forms:
        if not written[0].isalpha() or in_general.get(written.lower(), 0.0) >= TERM_PROBABILITY:
            continue
        words = spoken_words(written, language)
        has_rare_word = any(in_general.get(word, 0.0) < TERM_PROBABILITY for word in words)
        has_digit = any(map(str.isdigit, written))
        if has_rare_word or (has_digit and phrase_probabilities(general, [words])[0] < TERM_PROBABILITY):
            yield written, words
