"""The hybrid grammar as a `LanguageModel`: equations 9, 10 and 17."""

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.hybrid.tagged import parts_of
from relisten.lm.hybrid.word_ngrams import symbols
from relisten.lm.ngram.corpus import END, START, UNKNOWN, NumberedWords, numbered
from relisten.lm.table.hashed import HashedTable
from relisten.lm.table.probing import EMPTY


class HybridGrammar(NumberedWords):
    """A state is the last word, its class, and the state of `class_table`.

    Each word of the history has the class that was likeliest once it was said. With an `agreement`, `class_table`
    predicts only the heads of classes. `pairs` lists the classes of each word, sorted by word.
    """

    def __init__(
        self,
        classes: tuple[str, ...],
        pairs: Ints,
        class_table: HashedTable,
        word_table: HashedTable,
        agreement: Floats | None,
    ) -> None:
        self.classes = classes
        self.pairs = pairs
        self.agreement = agreement
        self.class_table = class_table
        self.word_table = word_table
        self.words = numbered(set(word_table.words).difference(symbols(classes)))
        self._first = pairs[:, 0].searchsorted(np.arange(len(self.words) + 1))
        self._in_table = word_table.word_ids(self.words)
        self._symbol = word_table.word_ids(symbols(classes))
        names, head = parts_of(classes)[0] if agreement is not None else (classes, np.arange(len(classes)))
        self._predicted = class_table.word_ids(names)[head]

    def start(self) -> Ints:
        return np.array([START, START, *self.class_table.start()], np.int32)

    def blank(self) -> Ints:
        return np.array([EMPTY, UNKNOWN, *[EMPTY] * (self.class_table.order - 1)], np.int32)

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        # A term of the sum for each class of each word.
        ends, tags, history, before, word = _terms(self._first, self.pairs, self._in_table, states, words)
        logp, history = self.class_table.score(history, self._predicted[tags])
        logp += self.word_table.score(self.word_table.score(before, self._symbol[tags])[1], word)[0]
        if self.agreement is not None:
            logp += self.agreement[states[:, 1].repeat(np.diff(ends, prepend=0)), tags]
        return _summed(ends, logp, tags, history, words)


@kernel()
def _terms(
    first: Longs, pairs: Ints, in_table: Ints, states: Ints, words: Ints
) -> tuple[Longs, Ints, Ints, Ints, Ints]:
    """Where each query's terms end; and each term's class, states in the two tables, and word in the second."""
    ends = np.cumsum(first[words + 1] - first[words])
    size = ends[-1] if len(ends) else 0
    width = states.shape[1] - 2
    tags = np.empty(size, np.int32)
    word = np.empty(size, np.int32)
    history = np.empty((size, width), np.int32)
    before = np.full((size, 2), EMPTY, np.int32)
    term = 0
    for query, own in enumerate(words):
        for pair in range(first[own], first[own + 1]):
            tags[term] = pairs[pair, 1]
            word[term] = in_table[own]
            before[term, 0] = in_table[states[query, 0]] if states[query, 0] != EMPTY else EMPTY
            for k in range(width):
                history[term, k] = states[query, k + 2]
            term += 1
    return ends, tags, history, before, word


@kernel()
def _summed(ends: Longs, logp: Floats, tags: Ints, history: Ints, words: Ints) -> tuple[Floats, Ints]:
    totals = np.empty(len(words), np.float32)
    after = np.empty((len(words), history.shape[1] + 2), np.int32)
    for query, word in enumerate(words):
        start = best = ends[query - 1] if query else 0
        for term in range(start + 1, ends[query]):
            best = term if logp[term] > logp[best] else best
        rest = 0.0
        for term in range(start, ends[query]):
            rest += np.exp(logp[term] - logp[best]) if term != best else 0.0
        totals[query] = logp[best] + np.log1p(rest)
        after[query, 0], after[query, 1] = (START, START) if word == END else (word, tags[best])
        for k in range(history.shape[1]):
            after[query, k + 2] = history[best, k]
    return totals, after
