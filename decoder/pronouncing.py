"""Pronunciations for a model's words: the user's, the dictionary's, and failing those a guess."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product

from relisten.acoustic import stock
from relisten.common.progress import log
from relisten.decoder.letter_to_sound import LetterToSound
from relisten.lexicon.dictionary import Dictionary, look_up, read_dictionary
from relisten.lexicon.english_guesses import guess
from relisten.lexicon.terms import Term

_MOST_READINGS = 8


class Pronouncer:
    """`known` overrules the bundled dictionary, and `terms` add to both. `guessed` gathers the guesses made."""

    def __init__(self, known: Dictionary, terms: Iterable[Term] = ()) -> None:
        self._dictionary = bundled_dictionary() | known
        self.guessed: Dictionary = {}
        for term in terms:
            if given := [term.phones] if term.phones else self.phrase(term.sounds_like):
                (word,) = term.heard_as
                self._dictionary[word] = list(dict.fromkeys([*self._dictionary.get(word, ()), *given]))

    def listed(self, words: Iterable[str]) -> Dictionary:
        """Those that need no guess."""
        return look_up(words, self._dictionary)

    def word(self, word: str) -> list[str]:
        """Empty if there can be no guess either."""
        if known := self.listed([word]).get(word) or self.guessed.get(word):
            return known
        if found := guess(word, self._dictionary, lambda spelling: _letter_to_sound()(spelling)):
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
def _letter_to_sound() -> LetterToSound:
    log.info("learning from the dictionary how to say new words")
    return LetterToSound(bundled_dictionary())
