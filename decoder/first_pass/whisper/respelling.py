"""Writing each term as the user's text writes it: "GRPC" becomes "gRPC", and "urquan" becomes "Ur-Quan"."""

from collections.abc import Sequence

from relisten.decoder.first_pass.whisper.vocabulary import Entry
from relisten.decoder.first_pass.whisper.written_word import WrittenWord, without_possessive
from relisten.lexicon.terms.written_forms import spelling_key


class Respeller:
    """Knows the spellings of the `entries` that are terms, or that have a capital inside. Later entries win.

    Other words stay as Whisper wrote them, as only the sentence can tell "Apple" from "apple" or "US" from "us".
    """

    def __init__(self, entries: Sequence[Entry]) -> None:
        spelled = (entry.written for entry in entries if entry.is_term or _is_mixed_case(entry.written))
        self._spellings = {spelling_key(written): written for written in spelled}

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


def _is_mixed_case(written: str) -> bool:
    return written.isalnum() and not written.isupper() and any(map(str.isupper, written[1:]))
