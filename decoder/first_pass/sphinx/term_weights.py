"""The limit of terms' weights in PocketSphinx, which can add a word to a loaded model but not make one less likely."""

from collections.abc import Sequence

from relisten.common.progress import first_few, log
from relisten.lexicon.terms.term_lists import Term


def favoured_terms(terms: Sequence[Term]) -> list[Term]:
    """Return the terms with a positive weight, and warn of any that were to be suppressed."""
    suppressed = [term.written for term in terms if term.weight < 0]
    if suppressed:
        log.warning(
            "PocketSphinx cannot suppress %s; a negative weight needs a Whisper --engine", first_few(suppressed)
        )
    return [term for term in terms if term.weight > 0]
