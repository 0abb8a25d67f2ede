"""Writing each term as the user's text writes it: "GRPC" becomes "gRPC", and "urquan" becomes "Ur-Quan"."""

from collections.abc import Mapping, Sequence

from relisten.decoder.first_pass.whisper.terms.vocabulary import TERM_PROBABILITY, Entry
from relisten.decoder.first_pass.whisper.written_word import WrittenWord, without_possessive
from relisten.lexicon.terms.written_forms import spelling_key


class Respeller:
    """Knows the spellings of the `entries` that are terms. Later entries win.

    Other words stay as Whisper wrote them, as only the sentence can tell "Apple" from "apple" or "ReAct" from "react".
    `general` has the probabilities of the language's words. If it is empty, a first capital alone is not trusted.
    """

    def __init__(self, entries: Sequence[Entry], general: Mapping[str, float]) -> None:
        terms = (entry.written for entry in entries if entry.is_term and (general or not entry.written[1:].islower()))
        spellings = {spelling_key(written): written for written in terms}
        self._spellings = {key: written for key, written in spellings.items() if general.get(key, 0) < TERM_PROBABILITY}

    def respell(self, word: str) -> str:
        """The word with its term's spelling, and its own punctuation. A lower-case spelling keeps a first capital."""
        prefix, core, suffix = WrittenWord.parse(word)
        stem = without_possessive(core)
        written = self._spellings.get(spelling_key(stem))
        if not written:
            return word
        if written.islower() and stem.lower() == written:
            return word
        if written.islower() and stem[0].isupper():
            written = written[0].upper() + written[1:]
        return prefix + written + core[len(stem) :] + suffix
