"""Hotwords for PocketSphinx: words and phrases that are boosted for one run.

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
from relisten.lm.transforms.boosted import BoostedModel

# The probability that each hotword gains, and the most that all of them gain together. Chosen on dev.
_PROBABILITY_EACH = 1e-4
_PROBABILITY_IN_ALL = 0.1


class HotwordAliases:
    """The hotwords that can be pronounced, each under an alias such as `*0`.

    `aliases` has the aliases' pronunciations, for pass 1, and `lexicon` those of their words, for speaker adaptation.
    `probabilities` has the unigram probability of each alias, which is in proportion to its weight.
    """

    def __init__(self, terms: Sequence[Term], pronouncer: Pronouncer, boost: float) -> None:
        # Of a phrase that is listed twice, the greater weight counts.
        weights = {term.heard_as: term.weight for term in sorted(terms, key=lambda term: term.weight)}
        phrases = sorted(weights)
        pronunciations = {phrase: pronouncer.phrase(phrase) for phrase in phrases}
        self._phrases = {f"*{index}": phrase for index, phrase in enumerate(phrases) if pronunciations[phrase]}
        self.aliases: Dictionary = {alias: pronunciations[phrase] for alias, phrase in self._phrases.items()}
        self.lexicon: Dictionary = {word: pronouncer.word(word) for phrase in self._phrases.values() for word in phrase}
        probability = boost * min(_PROBABILITY_EACH, _PROBABILITY_IN_ALL / max(len(self._phrases), 1))
        self.probabilities = {alias: probability * weights[phrase] for alias, phrase in self._phrases.items()}
        if pronouncer.guessed:
            guesses = [f"{word} ({variants[0]})" for word, variants in pronouncer.guessed.items()]
            log.info("guessed %s", first_few(guesses))
        unpronounced = [" ".join(phrase) for phrase in phrases if not pronunciations[phrase]]
        if unpronounced:
            log.warning("no pronunciation, so never recognised: %s; give one after `=`", first_few(unpronounced))

    def boost_model(self, model: LanguageModel) -> LanguageModel:
        """Return `model` with the aliases as further words, for pass 2."""
        return BoostedModel(model, self._phrases, list(self.probabilities.values()))

    def split(self, word: str) -> Sequence[str]:
        """The words that an alias stands for. Any other word stands for itself."""
        return self._phrases.get(word, (word,))


def prepare_hotwords(terms: Sequence[Term], model: ModelFolder | None, boost: float) -> HotwordAliases | None:
    """Pronounce the terms for a model's phone set and give them aliases. None if no term can be pronounced."""
    terms = [term for term in terms if term.weight > 0]
    if not terms:
        return None
    acoustic = model.acoustic if model else None
    lexicon = read_dictionary(model.lexicon) if model else {}
    hotwords = HotwordAliases(terms, Pronouncer.of(acoustic, lexicon, terms), boost)
    if acoustic:
        check_phones(hotwords.lexicon, acoustic.folder)
    return hotwords if hotwords.aliases else None
