"""Pronunciations for a model's words: the user's, the dictionary's, and failing those a guess."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.model import AcousticModel
from relisten.common.progress import log
from relisten.decoder.model.g2p import G2P
from relisten.lexicon.english.guesses import guess
from relisten.lexicon.pronunciation.dictionary import Dictionary, look_up, read_dictionary
from relisten.lexicon.pronunciation.generating import by_rule, is_regular, units_of
from relisten.lexicon.terms.term_lists import Term

_MOST_READINGS = 8


class Pronouncer:
    """`known` overrules the bundled dictionary, and `terms` add to both. `guessed` gathers the guesses made.

    The `units` of a `language` other than English come by rule, in place of the bundled dictionary.
    """

    def __init__(
        self, known: Dictionary, terms: Iterable[Term] = (), language: str = "en", units: str | None = None
    ) -> None:
        self._language = language
        self._rule = None if language == "en" else by_rule(language, units_of(language, units))
        self._dictionary = dict(known) if self._rule else bundled_dictionary() | known
        self.guessed: Dictionary = {}
        for term in terms:
            if given := [term.phones] if term.phones else self.phrase(term.sounds_like):
                (word,) = term.heard_as
                self._dictionary[word] = list(dict.fromkeys([*self._dictionary.get(word, ()), *given]))

    @classmethod
    def of(cls, acoustic: AcousticModel | None, known: Dictionary, terms: Iterable[Term]) -> "Pronouncer":
        """For the phones of that model, or of the bundled one."""
        return cls(known, terms, acoustic.language, acoustic.units) if acoustic else cls(known, terms)

    def listed(self, words: Iterable[str]) -> Dictionary:
        """Those that need no guess."""
        if not self._rule:
            return look_up(words, self._dictionary)
        ruled = (word for word in words if word in self._dictionary or is_regular(word, self._language))
        return {word: ways for word in ruled if (ways := self._dictionary.get(word) or self._rule(word))}

    def word(self, word: str) -> list[str]:
        """Empty if there can be no guess either."""
        if known := self.listed([word]).get(word) or self.guessed.get(word):
            return known
        if (
            found := self._rule(word)
            if self._rule
            else guess(word, self._dictionary, lambda one: _letter_to_sound()(one))
        ):
            self.guessed[word] = found
        return found

    def phrase(self, words: Sequence[str]) -> list[str]:
        """The first few ways to say the words in one breath."""
        ways: Iterator[tuple[str, ...]] = product(*map(self.word, words))
        return [" ".join(way) for way in islice(ways, _MOST_READINGS) if way]


@cache
def bundled_dictionary() -> Dictionary:
    """Shared, so never change it."""
    return read_dictionary(stock.DICTIONARY)


@cache
def _letter_to_sound() -> G2P:
    log.info("learning from the dictionary how to say new words")
    return G2P(bundled_dictionary())
