"""Adds a gain to the score of some phrases, or takes a penalty off it, at each phrase's last word."""

from collections.abc import Mapping, Sequence

import numpy as np

from relisten.lm.arrays import Floats, Ints
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN


class PhraseMatcher:
    """Finds phrases of word ids in running text, and gives their `gains`.

    A state is the number of the longest start of a phrase with which the history ends. State 0 is the empty one.
    """

    def __init__(self, gains: Mapping[tuple[int, ...], float]) -> None:
        self._gains = gains
        self._words = np.array(sorted({word for phrase in gains for word in phrase}), np.int32)
        self._prefixes = sorted({(), *(phrase[:length] for phrase in gains for length in range(len(phrase)))})
        self._states = {prefix: state for state, prefix in enumerate(self._prefixes)}

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the gain of the phrases that each word completes, and the next states. States have one column."""
        gains = np.zeros(len(words), np.float32)
        next_states = np.zeros_like(states)
        for row in np.flatnonzero(np.isin(words, self._words)).tolist():
            history = (*self._prefixes[states[row, 0]], int(words[row]))
            endings = [history[start:] for start in range(len(history) + 1)]
            gains[row] = sum(self._gains.get(ending, 0.0) for ending in endings)
            next_states[row] = next(self._states[ending] for ending in endings if ending in self._states)
        return gains, next_states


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
