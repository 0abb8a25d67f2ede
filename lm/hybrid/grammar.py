"""Scores words with a hybrid grammar (Pera, equations 9, 10 and 17).

A word's probability is a sum with one term for each class that the word can have:

    P(word | history) = Σ P(class | previous classes) P(word | class, previous word)
"""

from typing import NamedTuple

import numpy as np

from relisten.common.compiling import kernel
from relisten.lm.arrays import Floats, Ints, Longs
from relisten.lm.hybrid.tagged import split_class_names
from relisten.lm.hybrid.word_ngrams import class_symbols
from relisten.lm.ngram.corpus import END, START, UNKNOWN, NumberedWords, ordered_vocabulary
from relisten.lm.table.hashed import HashedTable
from relisten.lm.table.probing import EMPTY

# The columns of a state. The class LM's own state fills those from `_CLASS_LM_STATE` on.
_LAST_WORD = 0
_LAST_CLASS = 1
_CLASS_LM_STATE = 2


class HybridGrammar(NumberedWords):
    """A class-based `LanguageModel`, whose state is the last word, its class, and the class LM's state.

    Each word of the history keeps the class that was likeliest when the word was scored.

    Attributes:
        classes: The class names, by id.
        members: A (word id, class id) row for each class that each word can have, sorted by word.
        class_lm: P(class | previous classes). With an `agreement` model it predicts only the heads of classes.
        word_lm: P(word | class, previous word), as `word_ngrams` builds it.
        agreement: For the factored form, ln P(features | head, previous class) as (previous classes, classes).
    """

    def __init__(
        self,
        classes: tuple[str, ...],
        members: Ints,
        class_lm: HashedTable,
        word_lm: HashedTable,
        agreement: Floats | None,
    ) -> None:
        self.classes = classes
        self.members = members
        self.agreement = agreement
        self.class_lm = class_lm
        self.word_lm = word_lm
        self.words = ordered_vocabulary(set(word_lm.words).difference(class_symbols(classes)))
        self._first_member = members[:, 0].searchsorted(np.arange(len(self.words) + 1))
        self._word_in_word_lm = word_lm.word_ids(self.words)
        self._class_in_word_lm = word_lm.word_ids(class_symbols(classes))
        if agreement is None:
            self._class_in_class_lm = class_lm.word_ids(classes)
        else:
            head_names, heads = split_class_names(classes)[0]
            self._class_in_class_lm = class_lm.word_ids(head_names)[heads]

    def start(self) -> Ints:
        """Return the state at the start of a sentence."""
        return np.array([START, START, *self.class_lm.start()], np.int32)

    def blank(self) -> Ints:
        """Return the state that has no history."""
        return np.array([EMPTY, UNKNOWN, *[EMPTY] * (self.class_lm.order - 1)], np.int32)

    def score(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """Return the log probability of each word in its state, and the states that follow."""
        terms = _list_terms(self._first_member, self.members, self._word_in_word_lm, states, words)
        logp, class_lm_states = self.class_lm.score(terms.class_lm_states, self._class_in_class_lm[terms.tags])
        _, after_class = self.word_lm.score(terms.word_lm_states, self._class_in_word_lm[terms.tags])
        word_logp, _ = self.word_lm.score(after_class, terms.words)
        logp += word_logp
        if self.agreement is not None:
            previous_classes = states[:, _LAST_CLASS].repeat(np.diff(terms.ends, prepend=0))
            logp += self.agreement[previous_classes, terms.tags]
        return _sum_terms(terms, logp, class_lm_states, words)


class _Terms(NamedTuple):
    """The terms of the sums for a batch of queries. All fields but `ends` have a row for each term."""

    ends: Longs  # for each query, the row after its last term
    tags: Ints  # the term's class
    words: Ints  # the query's word, in the word LM's ids
    class_lm_states: Ints
    word_lm_states: Ints  # these hold only the previous word


@kernel()
def _list_terms(first_member: Longs, members: Ints, word_in_word_lm: Ints, states: Ints, words: Ints) -> _Terms:
    """List a term for each class of each word. The classes of word `w` are in `members` from `first_member[w]` on."""
    ends = np.cumsum(first_member[words + 1] - first_member[words])
    term_count = ends[-1] if len(ends) else 0
    class_lm_width = states.shape[1] - _CLASS_LM_STATE
    tags = np.empty(term_count, np.int32)
    term_words = np.empty(term_count, np.int32)
    class_lm_states = np.empty((term_count, class_lm_width), np.int32)
    word_lm_states = np.full((term_count, 2), EMPTY, np.int32)
    term = 0
    for query, word in enumerate(words):
        last_word = states[query, _LAST_WORD]
        for member in range(first_member[word], first_member[word + 1]):
            tags[term] = members[member, 1]
            term_words[term] = word_in_word_lm[word]
            if last_word != EMPTY:
                word_lm_states[term, 0] = word_in_word_lm[last_word]
            for k in range(class_lm_width):
                class_lm_states[term, k] = states[query, _CLASS_LM_STATE + k]
            term += 1
    return _Terms(ends, tags, term_words, class_lm_states, word_lm_states)


@kernel()
def _sum_terms(terms: _Terms, logp: Floats, class_lm_states: Ints, words: Ints) -> tuple[Floats, Ints]:
    """Return each query's log-sum-exp over its terms' `logp`, and the next state, which is that of its best term.

    `logp` and `class_lm_states`, the states after each term's class, have a row for each term.
    """
    totals = np.empty(len(words), np.float32)
    next_states = np.empty((len(words), _CLASS_LM_STATE + class_lm_states.shape[1]), np.int32)
    for query, word in enumerate(words):
        start = terms.ends[query - 1] if query else 0
        end = terms.ends[query]
        best = start
        for term in range(start + 1, end):
            if logp[term] > logp[best]:
                best = term
        others = 0.0
        for term in range(start, end):
            if term != best:
                others += np.exp(logp[term] - logp[best])
        totals[query] = logp[best] + np.log1p(others)
        next_states[query, _LAST_WORD] = START if word == END else word
        next_states[query, _LAST_CLASS] = START if word == END else terms.tags[best]
        for k in range(class_lm_states.shape[1]):
            next_states[query, _CLASS_LM_STATE + k] = class_lm_states[best, k]
    return totals, next_states
