"""The words of another recogniser as those of our model: normalised, and in the model's letter case."""

import unicodedata
from functools import lru_cache
from itertools import accumulate, pairwise

from relisten.common.progress import log
from relisten.decoder.lattice.formats.source import UNKNOWN_WORDS, Source
from relisten.lexicon.normalise import spoken_words
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END

_CACHED_WORDS = 1 << 18

Spelling = tuple[str, ...]


class Speller:
    """Nothing is normalised without a `language`, or for a model that has punctuation: it knows text as written."""

    def __init__(self, model: LanguageModel, language: str | None) -> None:
        self._model = model
        self._language = None if model.word_ids([".", ","]).any() else language
        self._spoken = lru_cache(_CACHED_WORDS)(lambda word: tuple(spoken_words(word, self._language)))
        self._cased = lru_cache(_CACHED_WORDS)(self._in_its_case)
        self._word = lru_cache(_CACHED_WORDS)(self._alone)
        self._told = False

    def spellings(self, source: Source) -> list[Spelling]:
        """For each of the lattice's words. Where the words of a hypothesis bear on each other, its first has all."""
        words = source.lattice.words
        spellings = list(map(self._word, words))
        for start, end in pairwise((0, *accumulate(source.lengths))):
            whole = spoken_words(" ".join(words[start:end]), self._language)
            if whole != [part for word in words[start:end] for part in self._spoken(word)]:
                spellings[start:end] = [tuple(map(self._cased, whole)), *[()] * (end - start - 1)]
        return spellings

    def _alone(self, word: str) -> Spelling:
        if word.lower() in UNKNOWN_WORDS:
            return ("<unk>",)
        return (cased,) if self._knows(cased := self._cased(word)) else tuple(map(self._cased, self._spoken(word)))

    def _in_its_case(self, word: str) -> str:
        word = unicodedata.normalize("NFC", word)
        found = next(filter(self._knows, (word, word.lower(), word.upper(), word.capitalize())), word)
        if found != word and len(word) > 1 and (word.isupper() or found.isupper()) and not self._told:
            log.info("the model's letter case differs, so %s is scored as %s, and so on", word, found)
            self._told = True
        return found

    def _knows(self, word: str) -> bool:
        return bool(self._model.word_ids([word])[0] > END)
