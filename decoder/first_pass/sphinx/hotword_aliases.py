"""Words and phrases boosted for one run.

PocketSphinx can add a word to a loaded model, but not change one. So each hotword joins pass 1 under an alias, as a new
word with a high unigram probability. A phrase is one such word, and so is boosted only as a whole.
"""

from collections.abc import Sequence

from relisten.acoustic.sphinx.phone_sets import check_phones
from relisten.common.progress import first_few, log
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.model.pronouncing import Pronouncer
from relisten.lexicon.pronunciation.dictionary import Dictionary, read_dictionary
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.interface import LanguageModel
from relisten.lm.transforms.boosted import Boosted

# The probability that each gains, and that all together may. Chosen on dev.
_EACH = 1e-4
_ALL = 0.1


class HotwordAliases:
    """`aliases` has the pronunciations for pass 1, `lexicon` those of the words, and `extra` is each alias's gain."""

    def __init__(self, terms: Sequence[Term], pronouncer: Pronouncer, boost: float) -> None:
        said = {words: pronouncer.phrase(words) for words in sorted({term.heard_as for term in terms})}
        self._phrases = {f"*{index}": words for index, words in enumerate(said) if said[words]}
        self.aliases: Dictionary = {alias: said[words] for alias, words in self._phrases.items()}
        self.lexicon: Dictionary = {word: pronouncer.word(word) for words in self._phrases.values() for word in words}
        self.extra = boost * min(_EACH, _ALL / max(len(self._phrases), 1))
        if pronouncer.guessed:
            log.info("guessed %s", first_few([f"{word} ({ways[0]})" for word, ways in pronouncer.guessed.items()]))
        if unsaid := [" ".join(words) for words in said if not said[words]]:
            log.warning("no pronunciation, so never recognised: %s; give one after `=`", first_few(unsaid))

    def boosted(self, model: LanguageModel) -> LanguageModel:
        return Boosted(model, self._phrases, self.extra)

    def split(self, word: str) -> Sequence[str]:
        """An alias as its words."""
        return self._phrases.get(word, (word,))


def prepare_hotwords(terms: Sequence[Term], model: ModelFolder | None, boost: float) -> HotwordAliases | None:
    """None if there are none that can be said."""
    if not terms:
        return None
    acoustic = model.acoustic if model else None
    hotwords = HotwordAliases(
        terms, Pronouncer.of(acoustic, read_dictionary(model.lexicon) if model else {}, terms), boost
    )
    if acoustic:
        check_phones(hotwords.lexicon, acoustic.folder)
    return hotwords if hotwords.aliases else None
