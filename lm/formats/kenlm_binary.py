"""A KenLM binary model as a `Table`, through the `kenlm` package. It answers one query at a time."""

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

History = tuple[int, ...]


class KenLMTable:
    """A state is the words of the last n-gram that was found, newest first. Words get ids as they are asked for."""

    def __init__(self, path: Path) -> None:
        try:
            import kenlm
        except ImportError:
            raise InputError(
                f"{path}: is a KenLM binary, which needs the kenlm extra; `pip install kenlm`, or give the ARPA file"
            ) from None
        self._new_state = kenlm.State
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
        self._state_after = lru_cache(_CACHED_STATES)(self._replay)

    def word_ids(self, words: Sequence[str]) -> Ints:
        for word in words:
            if word not in self._ids and word in self._model:
                self._ids[word] = len(self._words)
                self._words.append(word)
        return np.array([self._ids.get(word, UNKNOWN) for word in words], np.int32)

    def start(self) -> Ints:
        return self._rows([(START,)]).ravel()

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        logp = np.empty(len(words), np.float32)
        histories = []
        for i, (row, word) in enumerate(zip(states.tolist(), words.tolist(), strict=True)):
            logp[i], _, history = self._query(tuple(one for one in row if one != _NO_WORD), word)
            histories.append(history)
        return logp, self._rows(histories)

    def score_text(self, words: Ints) -> tuple[Floats, Bytes]:
        logp = np.empty(len(words), np.float32)
        lengths = np.empty(len(words), np.uint8)
        history: History = (START,)
        for i, word in enumerate(words.tolist()):
            logp[i], lengths[i], history = self._query(history, word)
        return logp, lengths

    def _query(self, history: History, word: int) -> tuple[float, int, History]:
        found = self._model.BaseFullScore(self._state_after(history), self._words[word], self._new_state())
        after = (START,) if word == END else (word, *history)[: min(found.ngram_length, self.order - 1)]
        return found.log_prob * LN_10, found.ngram_length, after

    def _replay(self, history: History) -> Any:
        state = self._new_state()
        if history:
            self._model.BaseScore(self._state_after(history[1:]), self._words[history[0]], state)
        else:
            self._model.NullContextWrite(state)
        return state

    def _rows(self, histories: list[History]) -> Ints:
        width = self.order - 1
        return np.array([(*one, *[_NO_WORD] * width)[:width] for one in histories], np.int32).reshape(-1, width)
