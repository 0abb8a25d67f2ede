"""The field's vocabulary as the Whisper engine uses it: which words the text favours, and how it writes them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.language_keys import language_keys
from relisten.lm.arrays import Doubles, Longs
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY

# A term is a word of the field that is rarer than this in the general language.
TERM_PROBABILITY = 1e-6


@dataclass(frozen=True)
class Entry:
    """A word or phrase as it is `written`, with its sound key and its probabilities in the field and in general."""

    written: str
    sound_key: str
    probability: float
    general_probability: float
    # Whether the user gave the pronunciation, which may have nothing to do with the spelling.
    is_pronounced: bool = False

    @property
    def log_ratio(self) -> float:
        """How much likelier the field makes it: ln(1 + P_field / P_general)."""
        return math.log1p(self.probability / self.general_probability)

    @property
    def is_term(self) -> bool:
        """Whether it is rare in the general language."""
        return self.general_probability < TERM_PROBABILITY


class Unigrams(Mapping[str, float]):
    """The probability of each of a model's words with no history. It is a view, so even a large one costs little."""

    def __init__(self, model: HashedTable) -> None:
        self._model = model
        self.probabilities = np.exp(model.distribution(model.blank()))[len(RESERVED) :]

    def __len__(self) -> int:
        return len(self.probabilities)

    def __iter__(self) -> Iterator[str]:
        return iter(self._model.words[len(RESERVED) :])

    def __getitem__(self, word: str) -> float:
        index = int(self._model.word_ids([word])[0]) - len(RESERVED)
        if index < 0:
            raise KeyError(word)
        return float(self.probabilities[index])

    def commonest_ids(self, most: int) -> Longs:
        """The model's ids of so many words, commonest first."""
        return np.argsort(-self.probabilities, kind="stable")[:most] + len(RESERVED)


def make_entries(
    probabilities: Mapping[str, float], general: HashedTable | None, language: str, *, with_sounds: bool = True
) -> list[Entry]:
    """An entry for each written form, given its probability in the field. One with no sounds is never proposed."""
    spoken = [spoken_form(written, language) for written in probabilities]
    keys = language_keys(spoken, language) if with_sounds else [""] * len(spoken)
    in_general = phrase_probabilities(general, spoken).tolist()
    return list(map(Entry, probabilities, keys, probabilities.values(), in_general))


def spoken_form(written: str, language: str) -> list[str]:
    """The words that a reader would say. Plain words, which are nearly all, skip the normaliser."""
    if written.isalpha() and (language == "en" or (written.isascii() and written.islower())):
        return [written.lower()]
    return spoken_words(written, language)


def word_sound_keys(words: Sequence[str], language: str) -> list[str]:
    """The sound key of each written word or phrase."""
    return language_keys([spoken_form(word, language) for word in words], language)


def phrase_probabilities(model: HashedTable | None, phrases: Sequence[Sequence[str]]) -> Doubles:
    """The probability of each phrase with no history, and never less than that of an unknown word."""
    if model is None:
        return np.full(len(phrases), math.exp(GENERAL_OOV_LOG_PROBABILITY))
    log_probabilities = np.zeros(len(phrases))
    states = np.tile(model.blank(), (len(phrases), 1))
    lengths = np.array([len(phrase) for phrase in phrases], np.int64)
    for position in range(lengths.max(initial=0)):
        rows = np.flatnonzero(lengths > position)
        words = model.word_ids([phrases[row][position] for row in rows.tolist()])
        scores, states[rows] = model.score(states[rows], words)
        log_probabilities[rows] += np.where(words == UNKNOWN, GENERAL_OOV_LOG_PROBABILITY, scores)
    probabilities: Doubles = np.exp(np.maximum(log_probabilities, GENERAL_OOV_LOG_PROBABILITY))
    return probabilities


def unigram_probabilities(model: HashedTable) -> dict[str, float]:
    """The same probabilities as `Unigrams` has, in a form that is quicker for very many look-ups."""
    unigrams = Unigrams(model)
    return dict(zip(unigrams, unigrams.probabilities.tolist(), strict=True))
