"""The chance of a word, given its class and the word before: equation 18.

It is an ordinary trigram table over text in which each word follows its class. Below the class it does not back off, so
a word has only the classes that it was seen with, and the sum over classes is short.
"""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Bools, Doubles, Ints
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.ngram.corpus import END, START, UNKNOWN, Corpus, ids_in, numbered
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.merging import paired
from relisten.lm.ngram.subset import counts_subset
from relisten.lm.ngram.trie import BackoffModel, Counts
from relisten.lm.smoothing.estimate import estimate
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.smoothing.steps import Rows, Step
from relisten.lm.transforms.selective import Selection

# `<unk>` has the classes with the most rare words, and this share of those words' probability. That is about as little
# as it has in an n-gram table, and enough to choose its class.
_OPEN_CLASSES = 20
_UNKNOWN_SHARE = 1e-4


def symbols(classes: Sequence[str]) -> list[str]:
    """How the table spells them. No word has a space."""
    return [f" {name}" for name in classes]


def word_ngrams(
    tagged: TaggedText, smoothing: str, adaptation: tuple[TaggedText, Selection] | None = None
) -> tuple[BackoffModel, Ints]:
    """The table, and the pairs of a word and a class that it allows, sorted. Both are numbered as in `tagged`."""
    names = symbols(tagged.classes.words)
    words = numbered([*tagged.text.words, *names])
    is_class = np.zeros(len(words), np.bool_)
    is_class[ids_in(words, names)] = True
    counts = _counts(tagged, words, is_class)
    method = Smoothing(smoothing)
    if adaptation:
        counts, large = paired(counts, _counts(adaptation[0], words, is_class))
    steps = list(method.steps(counts))
    level = counts.levels[1]
    rare = np.bincount(level.context, (steps[1].counts == 1) & (level.word > END), len(words)) + 1e-3 * is_class
    rare[ids_in(words, names[: END + 1])] = 0
    rare[np.argsort(-rare, kind="stable")[_OPEN_CLASSES:]] = 0
    within = Step(steps[1].counts, lambda rows: rows.counts / rows.totals, True)
    if adaptation:
        within, steps[2] = (adaptation[1].adapted(one, large, k) for k, one in ((1, within), (2, steps[2])))

    def of_class(rows: Rows) -> Doubles:
        shares = within.shares(rows)
        kept: Doubles = 1 - _UNKNOWN_SHARE * rare[rows.context] / rows.totals
        return kept * shares / np.maximum(rows.summed(shares), 1e-30)

    only_unknown = Step(np.arange(len(words)) == UNKNOWN, lambda rows: rows.counts, True)
    model = estimate(counts, [only_unknown, Step(within.counts, of_class, True), steps[2]])
    own = np.flatnonzero(within.counts)
    word = np.concatenate((np.full(np.count_nonzero(rare), UNKNOWN), level.word[own]))
    symbol: Ints = np.concatenate((np.flatnonzero(rare), level.context[own]))
    pairs = np.column_stack((ids_in(tagged.text.words, words)[word], ids_in(names, words)[symbol]))
    return model, np.unique(pairs, axis=0)


def _counts(tagged: TaggedText, words: tuple[str, ...], is_class: Bools) -> Counts:
    """Of the n-grams that end in a known word of a known class, and their parts."""
    classes = ids_in(words, symbols(tagged.classes.words))[tagged.classes.tokens]
    both = np.column_stack((classes, tagged.text.limited_to(words).tokens))
    kept = np.column_stack((both[:, 1] != START, np.ones(len(both), np.bool_)))
    counts = count_ngrams(Corpus(words, tokens := both[kept], np.array([0, len(tokens)])), 3)
    pairs, triples = counts.levels[1:]
    predicted = is_class[pairs.context] & (pairs.word != UNKNOWN)
    counts.counts[1][~predicted] = 0
    return counts_subset(counts, [*(np.ones(size, np.bool_) for size in counts.sizes[:2]), predicted[triples.suffix]])
