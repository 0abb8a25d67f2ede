"""Finds pronunciations for a model's words: the user's, the dictionary's or a rule's, and failing those a guess."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.model import AcousticModel
from relisten.decoder.model.g2p import G2P
from relisten.decoder.model.g2p_cache import cached_g2p
from relisten.lexicon.english.guesses import guess_pronunciations
from relisten.lexicon.pronunciation.dictionary import Dictionary, look_up, read_dictionary
from relisten.lexicon.pronunciation.generating import choose_units, is_regular, rule_based_g2p
from relisten.lexicon.terms.term_lists import Term

_MAX_PHRASE_PRONUNCIATIONS = 8


class Pronouncer:
    """Gives the pronunciations of words and phrases, each as a string of phones.

    English words come from the bundled dictionary, or from G2P. Those of another `language` come from its rules, in
    the phone set `units`. The `known` dictionary overrules these, and the pronunciations of `terms` are added to it.
    `guessed` collects the guesses that have been made.
    """

    def __init__(
        self, known: Dictionary, terms: Iterable[Term] = (), language: str = "en", units: str | None = None
    ) -> None:
        self._language = language
        self._rule = None if language == "en" else rule_based_g2p(language, choose_units(language, units))
        self._dictionary = dict(known) if self._rule else bundled_dictionary() | known
        self.guessed: Dictionary = {}
        for term in terms:
            added = [term.phones] if term.phones else self.phrase(term.sounds_like)
            if added:
                (word,) = term.heard_as
                self._dictionary[word] = list(dict.fromkeys([*self._dictionary.get(word, ()), *added]))

    @classmethod
    def of(cls, acoustic: AcousticModel | None, known: Dictionary, terms: Iterable[Term]) -> "Pronouncer":
        """Return a pronouncer for the language and phones of an acoustic model, or with None of the bundled one."""
        if acoustic:
            return cls(known, terms, language=acoustic.language, units=acoustic.units)
        return cls(known, terms)

    def listed(self, words: Iterable[str]) -> Dictionary:
        """Return the pronunciations of those words that need no guess: in a dictionary, or spelled regularly."""
        if not self._rule:
            return look_up(words, self._dictionary)
        certain = {}
        for word in words:
            if word in self._dictionary or is_regular(word, self._language):
                pronunciations = self._dictionary.get(word) or self._rule(word)
                if pronunciations:
                    certain[word] = pronunciations
        return certain

    def word(self, word: str) -> list[str]:
        """Return a word's pronunciations, guessing if need be. There are none if it cannot be guessed either."""
        known = self.listed([word]).get(word) or self.guessed.get(word)
        if known:
            return known
        guesses = self._rule(word) if self._rule else guess_pronunciations(word, self._dictionary, _guess_by_g2p)
        if guesses:
            self.guessed[word] = guesses
        return guesses

    def phrase(self, words: Sequence[str]) -> list[str]:
        """Return the first few pronunciations of the words run together."""
        combinations: Iterator[tuple[str, ...]] = product(*map(self.word, words))
        return [" ".join(parts) for parts in islice(combinations, _MAX_PHRASE_PRONUNCIATIONS) if parts]


@cache
def bundled_dictionary() -> Dictionary:
    """Return PocketSphinx's English dictionary. All callers share it, so never change it."""
    return read_dictionary(stock.DICTIONARY)


def _guess_by_g2p(word: str) -> dict[str, float]:
    """Run the English G2P model, which is not loaded until a word needs it."""
    return _english_g2p()(word)


@cache
def _english_g2p() -> G2P:
    return cached_g2p(stock.DICTIONARY, bundled_dictionary)
