"""Adds a gain to the score of some phrases, or takes a penalty off it, at each phrase's last word."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN

Word = TypeVar("Word", bound=Hashable)

# The id, in a `PhraseGainModel`, of every word that is in no phrase.
OTHER_WORD = len(RESERVED)


class PhraseFinder(Generic[Word]):
    """An automaton that finds phrases in running text, even where they overlap.

    A state is the number of the longest start of a phrase with which the history ends. State 0 is the empty one.
    """

    def __init__(self, phrases: Iterable[tuple[Word, ...]]) -> None:
        self._phrases: set[tuple[Word, ...]] = set(phrases) - {()}
        prefixes = {phrase[:length] for phrase in self._phrases for length in range(1, len(phrase))}
        self._prefixes: list[tuple[Word, ...]] = [(), *sorted(prefixes)]
        self._states = {prefix: state for state, prefix in enumerate(self._prefixes)}

    def advance(self, state: int, word: Word) -> tuple[list[tuple[Word, ...]], int]:
        """Return the phrases that the word completes, longest first, and the next state."""
        history = (*self._prefixes[state], word)
        endings = [history[start:] for start in range(len(history) + 1)]
        completed = [ending for ending in endings if ending in self._phrases]
        return completed, next(self._states[ending] for ending in endings if ending in self._states)

    def find(self, words: Iterable[Word]) -> Iterator[tuple[int, tuple[Word, ...]]]:
        """Yield the position and the words of every phrase in a text, in the order in which they end."""
        state = 0
        for end, word in enumerate(words, 1):
            completed, state = self.advance(state, word)
            for phrase in completed:
                yield end - len(phrase), phrase


class PhraseMatcher:
    """Gives the `gains` of phrases of word ids, for a batch of `PhraseFinder`'s states at a time."""

    def __init__(self, gains: Mapping[tuple[int, ...], float]) -> None:
        self._gains = gains
        self._words = np.array(sorted({word for phrase in gains for word in phrase}), np.int32)
        self._finder = PhraseFinder(gains)

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the gain of the phrases that each word completes, and the next states. States have one column."""
        gains = np.zeros(len(words), np.float32)
        next_states = np.zeros_like(states)
        for row in np.flatnonzero(np.isin(words, self._words)).tolist():
            completed, next_states[row] = self._finder.advance(int(states[row, 0]), int(words[row]))
            gains[row] = sum(self._gains[phrase] for phrase in completed)
        return gains, next_states


class PhraseGainModel:
    """A language model in which a word scores only the gains of the phrases that it completes.

    `key` gives the form in which the phrases have a word, so that all its spellings match.
    """

    def __init__(self, gains: Mapping[tuple[str, ...], float], key: Callable[[str], str]) -> None:
        vocabulary = sorted({word for phrase in gains for word in phrase})
        self._key = key
        self._ids = {word: number for number, word in enumerate(vocabulary, OTHER_WORD + 1)}
        self._matcher = PhraseMatcher({tuple(self._ids[word] for word in phrase): gains[phrase] for phrase in gains})

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the id of each word."""
        return np.array([self._ids.get(self._key(word), OTHER_WORD) for word in words], np.int32)

    def start(self) -> Ints:
        """Return the state in which no phrase has begun."""
        return np.zeros(1, np.int32)

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return each word's gain, and the state that follows."""
        return self._matcher.score(states, words)


class PenalisedModel:
    """A language model in which each phrase loses its penalty, in nats. One with an unknown word loses nothing."""

    def __init__(self, model: LanguageModel, penalties: Mapping[tuple[str, ...], float]) -> None:
        self._model = model
        gains = {tuple(model.word_ids(phrase).tolist()): -penalty for phrase, penalty in penalties.items()}
        self._matcher = PhraseMatcher({phrase: gain for phrase, gain in gains.items() if UNKNOWN not in phrase})

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the id of each word."""
        return self._model.word_ids(words)

    def start(self) -> Ints:
        """Return the state at the start of a sentence: the model's, and after it the matcher's."""
        return np.append(self._model.start(), np.int32(0))

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the natural log probability of each word less any penalty, and the state that follows."""
        logp, model_states = self._model.score(np.ascontiguousarray(states[:, :-1]), words)
        gains, matcher_states = self._matcher.score(states[:, -1:], words)
        return logp + gains, np.hstack([model_states, matcher_states])
