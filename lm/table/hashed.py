"""The hashed table: a trie in which the words that follow one context form a small hash table of their own.

A lookup costs about one cache miss per order, and keys are exact, so the n-grams can be listed again.
"""

import io
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relisten.common.errors import InputError
from relisten.lm.arrays import Bytes, Floats, Ints, Longs
from relisten.lm.ngram.assemble import Listed, assemble
from relisten.lm.ngram.corpus import START, NumberedWords
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.table.hashing import MOST_CODE_BITS, Layout
from relisten.lm.table.probing import EMPTY, raise_order, score
from relisten.lm.table.slots import Shape, level_offsets, unpack
from relisten.lm.workspace import blocks


class HashedTable(NumberedWords):
    """A back-off n-gram model as a `Table`.

    Cell `k` of a state is the slot of the last k+1 words, or EMPTY if the model does not have that n-gram.
    """

    def __init__(self, words: tuple[str, ...], shapes: Sequence[Shape], data: Bytes, name: str = "table") -> None:
        self.words = words
        self.order = len(shapes)
        self.name = name
        self._data = data
        offsets = level_offsets(shapes)
        self._plan = np.array([(offsets[k], one.slots, one.slot_bytes, *one.bits) for k, one in enumerate(shapes)])
        # Every index that a slot can hold has a value, so a damaged one reads NaN and nothing worse.
        self._codes = np.full((self.order, 2, 1 << MOST_CODE_BITS), np.nan, np.float32)
        for k, shape in enumerate(shapes):
            for i, codes in enumerate((shape.logp_codes, shape.backoff_codes)):
                self._codes[k, i, : len(codes)] = codes

    @classmethod
    def from_model(cls, model: BackoffModel) -> "HashedTable":
        layout = Layout(model)
        file = io.BytesIO()
        layout.write(file)
        # Read-only, as a mapped file is, so that one compiled kernel serves both.
        return cls(model.words, layout.shapes, np.frombuffer(file.getbuffer().toreadonly(), np.uint8))

    def to_model(self) -> BackoffModel:
        listed = []
        ids = np.empty((len(self.words), 0), np.int32)
        parents = np.arange(len(self.words), dtype=np.int32)
        for k in range(self.order):
            used, word, logp, backoff, children = unpack(self._data, self._plan, self._codes, k)
            parents = parents[used]
            in_range = np.all(word < len(self.words)) and (np.all(parents >= 0) if k else np.array_equal(word, parents))
            if not (in_range and (k or used.all()) and np.isfinite(logp).all() and np.isfinite(backoff).all()):
                raise self.damaged()
            ids = np.column_stack((ids.take(parents, axis=0), word))
            listed.append(Listed(ids, logp, backoff))
            if k + 1 < self.order:
                if np.any(children < 0) or children.sum() != self._plan[k + 1, 1]:
                    raise self.damaged()
                parents = np.repeat(np.where(used, np.cumsum(used, dtype=np.int32) - 1, EMPTY), children)
        return assemble(self.words, listed)

    @property
    def arrays(self) -> tuple[Bytes, Longs, Floats]:
        """The first arguments of `probing.score`, for a kernel that calls it."""
        return self._data, self._plan, self._codes

    def blank(self) -> Ints:
        """The state of no history."""
        return np.full(self.order - 1, EMPTY, np.int32)

    def start(self) -> Ints:
        state = self.blank()
        state[:1] = START
        return state

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        if states.shape != (len(words), self.order - 1):
            raise ValueError(f"expected states of shape {(len(words), self.order - 1)}, not {states.shape}")
        logp = np.empty(len(words), np.float32)
        after = np.empty(states.shape, np.int32)
        if not score(self._data, self._plan, self._codes, states, words, logp, np.empty(len(words), np.uint8), after):
            raise self.damaged()
        return logp, after

    def score_text(self, words: Ints) -> tuple[Floats, Bytes]:
        logp = np.empty(len(words), np.float32)
        lengths = np.empty(len(words), np.uint8)
        state = self.start()
        for part in blocks(len(words)):
            # The kernel finishes an order before it starts the next, so each word's state can be the last one's result.
            states = np.empty((part.stop - part.start + 1, self.order - 1), np.int32)
            states[0], state = state, states[-1]
            if not score(
                self._data, self._plan, self._codes, states[:-1], words[part], logp[part], lengths[part], states[1:]
            ):
                raise self.damaged()
        return logp, lengths

    def distribution(self, state: Ints) -> Floats:
        """The log probability of every word in one state."""
        logp = self._unigrams.copy()
        if not raise_order(self._data, self._plan, self._codes, state, logp):
            raise self.damaged()
        return logp

    @cached_property
    def _unigrams(self) -> Floats:
        words = np.arange(len(self.words), dtype=np.int32)
        return self.score(np.tile(self.blank(), (len(words), 1)), words)[0]

    def damaged(self) -> InputError:
        return InputError(f"{self.name}: the table is damaged; copy or build it again")
