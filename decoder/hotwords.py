"""Words and phrases boosted for one run.

PocketSphinx can add a word to a loaded model, but not change one. So each hotword joins pass 1 under an alias, as a new
word with a high unigram probability. A phrase is one such word, and so is boosted only as a whole.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from relisten.acoustic.phone_sets import check_phones
from relisten.common.progress import log, some
from relisten.decoder.lattice import Lattice
from relisten.decoder.model_folder import ModelFolder
from relisten.decoder.pronouncing import Pronouncer
from relisten.decoder.transcript import Word
from relisten.lexicon.dictionary import Dictionary, read_dictionary
from relisten.lexicon.terms import Term
from relisten.lm.boosted import Boosted
from relisten.lm.interface import LanguageModel

# The probability that each gains, and that all together may. Chosen on dev.
_EACH, _ALL = 1e-4, 0.1


class Hotwords:
    """`aliases` has the pronunciations for pass 1, `lexicon` those of the words, and `extra` is each alias's gain."""

    def __init__(self, terms: Sequence[Term], pronouncer: Pronouncer, boost: float) -> None:
        said = {words: pronouncer.phrase(words) for words in sorted({term.heard_as for term in terms})}
        self._phrases = {f"*{index}": words for index, words in enumerate(said) if said[words]}
        self.aliases: Dictionary = {alias: said[words] for alias, words in self._phrases.items()}
        self.lexicon: Dictionary = {word: pronouncer.word(word) for words in self._phrases.values() for word in words}
        self.extra = boost * min(_EACH, _ALL / max(len(self._phrases), 1))
        if pronouncer.guessed:
            log.info("guessed %s", some([f"{word} ({ways[0]})" for word, ways in pronouncer.guessed.items()]))
        if unsaid := [" ".join(words) for words in said if not said[words]]:
            log.warning("no pronunciation, so never recognised: %s; give one after `=`", some(unsaid))

    def boosted(self, model: LanguageModel) -> LanguageModel:
        return Boosted(model, self._phrases, self.extra)

    def in_words(self, words: Iterable[Word]) -> Iterator[Word]:
        """With each alias as its words, which share its time equally."""
        for word in words:
            parts = self._phrases.get(word.text, (word.text,))
            times = np.linspace(word.start, word.end, len(parts) + 1).tolist()
            yield from (replace(word, text=part, start=times[i], end=times[i + 1]) for i, part in enumerate(parts))

    def in_lattice(self, lattice: Lattice) -> Lattice:
        """The same for arcs, which also share their scores."""
        spellings = [self._phrases.get(word, (word,)) for word in lattice.words]
        ids = {word: index for index, word in enumerate(dict.fromkeys(word for one in spellings for word in one))}
        # The last entry of these three is for PAUSE.
        labels = np.array([*(ids[word] for one in spellings for word in one), -1])
        lengths = np.array([*map(len, spellings), 1])
        firsts = np.cumsum(lengths) - lengths
        arc = np.repeat(np.arange(len(lattice.word)), lengths[lattice.word])
        parts, position = lengths[lattice.word[arc]], np.arange(len(arc)) - np.searchsorted(arc, arc)
        inner = position + 1 < parts
        target = np.where(inner, len(lattice.times) + np.cumsum(inner) - 1, lattice.target[arc])
        start, end = lattice.times[lattice.source[arc]], lattice.times[lattice.target[arc]]
        return Lattice.from_arcs(
            list(ids),
            np.append(lattice.times, (start + (end - start) * (position + 1) / parts)[inner]),
            source=np.where(position, np.roll(target, 1), lattice.source[arc]),
            target=target,
            word=labels[firsts[lattice.word[arc]] + position],
            acoustic=lattice.acoustic[arc] / parts,
            language=lattice.language[arc] / parts,
            start=0,
            end=len(lattice.times) - 1,
        )


def prepare_hotwords(terms: Sequence[Term], model: ModelFolder | None, boost: float) -> Hotwords | None:
    """None if there are none that can be said."""
    if not terms:
        return None
    acoustic = model.acoustic if model else None
    hotwords = Hotwords(terms, Pronouncer.of(acoustic, read_dictionary(model.lexicon) if model else {}, terms), boost)
    if acoustic:
        check_phones(hotwords.lexicon, acoustic.folder)
    return hotwords if hotwords.aliases else None
