"""Queries a KenLM binary model through the optional `kenlm` package, which answers one query at a time."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Bytes, Floats, Ints
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN
from relisten.lm.ngram.trie import LN_10

MAGIC = b"mmap lm http"
_NO_WORD = -1
_CACHED_STATES = 1 << 16

# Word ids, newest first.
History = tuple[int, ...]


class KenLMTable:
    """A KenLM binary model as an n-gram LM that can score words, but cannot list its n-grams.

    A state is the words of the last n-gram that was found, newest first and padded with _NO_WORD. Words get their ids
    as they are asked for.
    """

    def __init__(self, path: Path) -> None:
        try:
            import kenlm
        except ImportError:
            raise InputError(
                f"{path}: is a KenLM binary, which needs the kenlm extra; `pip install kenlm`, or give the ARPA file"
            ) from None
        self._new_kenlm_state = kenlm.State
        config = kenlm.Config()
        config.show_progress = False
        try:
            self._model = kenlm.Model(str(path), config)
        except (OSError, UnicodeError):
            raise InputError(
                f"{path}: KenLM cannot load this binary: it is cut short, damaged, from another version or above "
                "order 6; copy it again, or give the ARPA file"
            ) from None
        self.order: int = self._model.order
        self._words = list(RESERVED)
        self._ids = {word: index for index, word in enumerate(RESERVED)}
        self._kenlm_state = lru_cache(_CACHED_STATES)(self._replay_history)

    def word_ids(self, words: Sequence[str]) -> Ints:
        """Return the id of each word, or UNKNOWN if the model lacks it."""
        for word in words:
            if word not in self._ids and word in self._model:
                self._ids[word] = len(self._words)
                self._words.append(word)
        return np.array([self._ids.get(word, UNKNOWN) for word in words], np.int32)

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return self._to_states([(START,)]).ravel()

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the natural log probability of `words[i]` in `states[i]`, and the state that follows."""
        logp = np.empty(len(words), np.float32)
        next_histories = []
        for i, (state, word) in enumerate(zip(states.tolist(), words.tolist(), strict=True)):
            history = tuple(earlier for earlier in state if earlier != _NO_WORD)
            logp[i], _, next_history = self._query(history, word)
            next_histories.append(next_history)
        return logp, self._to_states(next_histories)

    def score_text(self, words: Ints) -> tuple[Floats, Bytes]:
        """Return the natural log probability and the matched n-gram length of each word of running text."""
        logp = np.empty(len(words), np.float32)
        lengths = np.empty(len(words), np.uint8)
        history: History = (START,)
        for i, word in enumerate(words.tolist()):
            logp[i], lengths[i], history = self._query(history, word)
        return logp, lengths

    def _query(self, history: History, word: int) -> tuple[float, int, History]:
        """Return the word's natural log probability, the matched n-gram's length, and the history that follows."""
        match = self._model.BaseFullScore(self._kenlm_state(history), self._words[word], self._new_kenlm_state())
        next_history = (START,) if word == END else (word, *history)[: min(match.ngram_length, self.order - 1)]
        return match.log_prob * LN_10, match.ngram_length, next_history

    def _replay_history(self, history: History) -> Any:
        """Return KenLM's own state after these words."""
        state = self._new_kenlm_state()
        if history:
            self._model.BaseScore(self._kenlm_state(history[1:]), self._words[history[0]], state)
        else:
            self._model.NullContextWrite(state)
        return state

    def _to_states(self, histories: list[History]) -> Ints:
        width = self.order - 1
        padding = (_NO_WORD,) * width
        return np.array([(history + padding)[:width] for history in histories], np.int32).reshape(-1, width)
