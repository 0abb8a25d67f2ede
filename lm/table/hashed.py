"""The hashed table: an n-gram LM as a trie in which the words that follow each context form a small hash table.

A lookup costs about one cache miss per order. Keys are exact, so the n-grams can be listed again.
"""

import io
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Bytes, Floats, Ints, Longs
from relisten.lm.ngram.assemble import NgramList, assemble_model
from relisten.lm.ngram.corpus import START, NumberedWords
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.table.hashing import TableWriter
from relisten.lm.table.probing import EMPTY, score, score_vocabulary
from relisten.lm.table.slots import (
    BACKOFF_CODES,
    LOGP_CODES,
    MAX_CODE_BITS,
    PLAN_SLOTS,
    SlotFormat,
    level_offsets,
    unpack_level,
)
from relisten.lm.workspace import blocks


class HashedTable(NumberedWords):
    """A back-off n-gram LM that answers queries from packed slots, in memory or in a mapped file.

    Entry `k` of a state is the slot of the last k+1 words, or EMPTY if the model does not have that n-gram. `name` is
    what error messages call the model.
    """

    def __init__(self, words: tuple[str, ...], formats: Sequence[SlotFormat], data: Bytes, name: str = "table") -> None:
        self.words = words
        self.order = len(formats)
        self.name = name
        self._formats = formats
        self._data = data
        offsets = level_offsets(formats)
        self._plan = np.array(
            [(offsets[k], level.slots, level.slot_bytes, *level.bits) for k, level in enumerate(formats)]
        )
        # Every index that a slot can hold has a value, so a damaged one reads NaN and nothing worse.
        self._codes = np.full((self.order, 2, 1 << MAX_CODE_BITS), np.nan, np.float32)
        for k, level in enumerate(formats):
            self._codes[k, LOGP_CODES, : len(level.logp_codes)] = level.logp_codes
            self._codes[k, BACKOFF_CODES, : len(level.backoff_codes)] = level.backoff_codes

    @classmethod
    def from_model(cls, model: BackoffModel) -> "HashedTable":
        """Lay a model out in memory, without quantising it."""
        writer = TableWriter(model)
        file = io.BytesIO()
        writer.write(file)
        # Read-only, as a mapped file is, so that one compiled kernel serves both.
        return cls(model.words, writer.formats, np.frombuffer(file.getbuffer().toreadonly(), np.uint8))

    def with_words(self, words: tuple[str, ...]) -> "HashedTable":
        """Return the same n-grams under other spellings, one for each word id."""
        return HashedTable(words, self._formats, self._data, self.name)

    def to_model(self) -> BackoffModel:
        """List all n-grams again, as a trie of sorted arrays."""
        listed = []
        ids = np.empty((len(self.words), 0), np.int32)
        # For each slot of the level in hand, the row of its context in `ids`.
        parents = np.arange(len(self.words), dtype=np.int32)
        for k in range(self.order):
            used, word, logp, backoff, children = unpack_level(self._data, self._plan, self._codes, k)
            parents = parents[used]
            # Unigram slot `i` is word `i`, and an empty slot has no children.
            well_placed = np.all(parents >= 0) if k else used.all() and np.array_equal(word, parents)
            finite = np.isfinite(logp).all() and np.isfinite(backoff).all()
            if not (well_placed and finite and np.all(word < len(self.words))):
                raise self.damaged()
            ids = np.column_stack((ids.take(parents, axis=0), word))
            listed.append(NgramList(ids, logp, backoff))
            if k + 1 < self.order:
                if np.any(children < 0) or children.sum() != self._plan[k + 1, PLAN_SLOTS]:
                    raise self.damaged()
                parents = np.repeat(np.where(used, np.cumsum(used, dtype=np.int32) - 1, EMPTY), children)
        return assemble_model(self.words, listed)

    @property
    def arrays(self) -> tuple[Bytes, Longs, Floats]:
        """The table's `data`, `plan` and `codes`, for a kernel that queries it through `probing`."""
        return self._data, self._plan, self._codes

    def blank(self) -> Ints:
        """Return the state of no history."""
        return np.full(self.order - 1, EMPTY, np.int32)

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        state = self.blank()
        if self.order > 1:
            state[0] = START
        return state

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the natural log probability of `words[i]` in `states[i]`, and the state that follows."""
        if states.shape != (len(words), self.order - 1):
            raise ValueError(f"expected states of shape {(len(words), self.order - 1)}, not {states.shape}")
        logp = np.empty(len(words), np.float32)
        lengths = np.empty(len(words), np.uint8)
        next_states = np.empty(states.shape, np.int32)
        if not score(*self.arrays, states, words, logp, lengths, next_states):
            raise self.damaged()
        return logp, next_states

    def score_text(self, words: Ints) -> tuple[Floats, Bytes]:
        """Return the natural log probability and the matched n-gram length of each word of running text."""
        logp = np.empty(len(words), np.float32)
        lengths = np.empty(len(words), np.uint8)
        state = self.start()
        for part in blocks(len(words)):
            # The kernel finishes an order before it starts the next, so each word's state can be the last one's result.
            states = np.empty((part.stop - part.start + 1, self.order - 1), np.int32)
            states[0] = state
            if not score(*self.arrays, states[:-1], words[part], logp[part], lengths[part], states[1:]):
                raise self.damaged()
            state = states[-1]
        return logp, lengths

    def distribution(self, state: Ints) -> Floats:
        """Return the natural log probability of every word in one state."""
        logp = self._unigram_logp.copy()
        if not score_vocabulary(*self.arrays, state, logp):
            raise self.damaged()
        return logp

    def damaged(self) -> InputError:
        """Return the error to raise when a kernel finds the table damaged."""
        return InputError(f"{self.name}: the table is damaged; copy or build it again")

    @cached_property
    def _unigram_logp(self) -> Floats:
        words = np.arange(len(self.words), dtype=np.int32)
        return self.score(np.tile(self.blank(), (len(words), 1)), words)[0]
