"""Maps an external recogniser's written words to the LM's words: normalised to spoken form, and in the LM's case."""

import unicodedata
from functools import lru_cache
from itertools import accumulate, pairwise

from relisten.common.progress import log
from relisten.decoder.lattice.formats.source import UNKNOWN_WORDS, Source
from relisten.lexicon.normalise import spoken_words
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END

_CACHED_WORDS = 1 << 18

# The LM's words for one written word, such as ("twenty", "one") for "21". Punctuation has none.
Spelling = tuple[str, ...]


class Speller:
    """Spells written words as one LM knows them, and caches the results.

    Nothing is normalised without a `language`, or for an LM that has punctuation, since it knows text as written.

    Attributes:
        spell: A function from a written word to its spelling.
    """

    def __init__(self, model: LanguageModel, language: str | None) -> None:
        self._model = model
        knows_punctuation = model.word_ids([".", ","]).any()
        self._language = None if knows_punctuation else language
        self._cached_normalise = lru_cache(_CACHED_WORDS)(self._normalise)
        self._cached_match_case = lru_cache(_CACHED_WORDS)(self._match_case)
        self.spell = lru_cache(_CACHED_WORDS)(self._spell_word)
        self._has_reported_case = False
        self._has_seen_lower_case = False

    def spellings(self, source: Source) -> list[Spelling]:
        """Return the spelling of each of the lattice's words.

        The words of an n-best hypothesis may be normalised differently together than one by one. Then its first word
        gets the spelling of the whole hypothesis, and the others get empty ones.
        """
        words = source.lattice.words
        self._has_seen_lower_case = self._has_seen_lower_case or any(map(str.islower, words))
        spellings = list(map(self.spell, words))
        for start, end in pairwise((0, *accumulate(source.lengths))):
            together = spoken_words(" ".join(words[start:end]), self._language)
            one_by_one = [part for word in words[start:end] for part in self._cached_normalise(word)]
            if together != one_by_one:
                whole_spelling = tuple(map(self._cached_match_case, together))
                spellings[start:end] = [whole_spelling, *[()] * (end - start - 1)]
        return spellings

    def _spell_word(self, word: str) -> Spelling:
        """Spell a word without its context. One that the LM knows as written is not normalised."""
        if word.lower() in UNKNOWN_WORDS:
            return ("<unk>",)
        as_written = self._cached_match_case(word)
        if self._is_in_vocabulary(as_written):
            return (as_written,)
        return tuple(map(self._cached_match_case, self._cached_normalise(word)))

    def _normalise(self, word: str) -> Spelling:
        return tuple(spoken_words(word, self._language))

    def _match_case(self, word: str) -> str:
        """Return the word in a letter case that the LM knows, if there is one."""
        word = unicodedata.normalize("NFC", word)
        variants = (word, word.lower(), word.upper(), word.capitalize())
        matched = next(filter(self._is_in_vocabulary, variants), word)
        # Among lower-case words, one in capitals is just an acronym.
        input_is_upper_case = word.isupper() and not self._has_seen_lower_case
        differs_in_capitals = matched != word and len(word) > 1 and (input_is_upper_case or matched.isupper())
        if differs_in_capitals and not self._has_reported_case:
            log.info("the model's letter case differs, so %s is scored as %s, and so on", word, matched)
            self._has_reported_case = True
        return matched

    def _is_in_vocabulary(self, word: str) -> bool:
        return bool(self._model.word_ids([word])[0] > END)  # END is the last of the reserved ids
