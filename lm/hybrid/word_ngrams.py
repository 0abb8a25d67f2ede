"""The hybrid grammar's word LM, which gives P(word | class, previous word) (Pera, equation 18).

It is an ordinary trigram LM over a text in which each word follows a symbol for its class. It backs off to
P(word | class) and no further. So a word has only the classes that it was seen with, and the sum over classes is short.
"""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Bools, Doubles, Ints
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus, ids_in, ordered_vocabulary
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.merging import align_counts
from relisten.lm.ngram.subset import counts_subset
from relisten.lm.ngram.trie import BackoffModel, Counts, Level
from relisten.lm.smoothing.estimate import estimate
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.smoothing.steps import Estimator, NgramBlock
from relisten.lm.transforms.selective import SelectiveAdaptation

WORD_LM_ORDER = 3
# No word holds a space, so this keeps class symbols apart from words.
CLASS_PREFIX = " "
# `<unk>` belongs to the open classes, which are those with the most singletons, and has this fraction of the
# singletons' probability. That is about as little as it has in an n-gram LM, and enough to choose its class.
_OPEN_CLASSES = 20
_UNKNOWN_FRACTION = 1e-4
# Added to each class's singletons, so that `<unk>` has classes even if no word is a singleton.
_SINGLETON_FLOOR = 1e-3
_TINY = 1e-30


def class_symbols(classes: Sequence[str]) -> list[str]:
    """Return the symbols that stand for classes in the word LM's vocabulary."""
    return [CLASS_PREFIX + name for name in classes]


def word_ngrams(
    tagged: TaggedText, smoothing: str, adaptation: tuple[TaggedText, SelectiveAdaptation] | None = None
) -> tuple[BackoffModel, Ints]:
    """Estimate the word LM, and return it with the sorted (word, class) pairs that it allows, in the ids of `tagged`.

    `adaptation` is a large text, and the selection of weak parameters that are re-estimated from it.
    """
    symbols = class_symbols(tagged.classes.words)
    vocabulary = ordered_vocabulary([*tagged.text.words, *symbols])
    symbol_ids = ids_in(vocabulary, symbols)
    is_symbol = np.zeros(len(vocabulary), np.bool_)
    is_symbol[symbol_ids] = True
    counts = _count_with_classes(tagged, vocabulary, is_symbol)
    if adaptation:
        large, selection = adaptation
        counts, large_counts = align_counts(counts, _count_with_classes(large, vocabulary, is_symbol))

    _, smoothed_bigram_step, trigram_step = Smoothing(smoothing).steps(counts)
    bigram_step = Estimator(smoothed_bigram_step.counts, lambda rows: rows.counts / rows.totals, interpolated=True)
    bigrams = counts.levels[1]
    singletons = _open_class_singletons(bigrams, bigram_step.counts, symbol_ids, len(vocabulary))
    if adaptation:
        bigram_step = selection.adapted(bigram_step, large_counts, 1)
        trigram_step = selection.adapted(trigram_step, large_counts, 2)
    # All the unigram mass is `<unk>`'s, so it alone gets what a class leaves over.
    unigram_step = Estimator(np.arange(len(vocabulary)) == UNKNOWN, lambda rows: rows.counts, interpolated=True)
    model = estimate(counts, [unigram_step, _reserve_unknown_mass(bigram_step, singletons), trigram_step])

    open_classes = np.flatnonzero(singletons)
    seen = np.flatnonzero(bigram_step.counts)
    member_words = np.concatenate((np.full(len(open_classes), UNKNOWN), bigrams.word[seen]))
    member_symbols: Ints = np.concatenate((open_classes, bigrams.context[seen]))
    word_ids = ids_in(tagged.text.words, vocabulary)[member_words]
    class_ids = ids_in(symbols, vocabulary)[member_symbols]
    return model, np.unique(np.column_stack((word_ids, class_ids)), axis=0)


def _open_class_singletons(bigrams: Level, bigram_counts: Ints, symbol_ids: Ints, vocabulary_size: int) -> Doubles:
    """Return how many words each open class has just once, by symbol id. Every other id has 0."""
    is_singleton = (bigram_counts == 1) & (bigrams.word > END)
    singletons = np.bincount(bigrams.context[is_singleton], minlength=vocabulary_size).astype(np.float64)
    singletons[symbol_ids] += _SINGLETON_FLOOR
    singletons[symbol_ids[: len(RESERVED)]] = 0
    singletons[np.argsort(-singletons, kind="stable")[_OPEN_CLASSES:]] = 0
    return singletons


def _reserve_unknown_mass(step: Estimator, singletons: Doubles) -> Estimator:
    """Return `step` with P(word | class) scaled to sum to 1, less what an open class leaves for `<unk>`."""

    def scaled_estimates(rows: NgramBlock) -> Doubles:
        estimates = step.discounted(rows)
        known_mass: Doubles = 1 - _UNKNOWN_FRACTION * singletons[rows.context] / rows.totals
        return known_mass * estimates / np.maximum(rows.summed(estimates), _TINY)

    return Estimator(step.counts, scaled_estimates, interpolated=True)


def _count_with_classes(tagged: TaggedText, vocabulary: tuple[str, ...], is_symbol: Bools) -> Counts:
    """Count the (previous word, class, word) trigrams that end in a known word of a known class, and their parts."""
    symbols = ids_in(vocabulary, class_symbols(tagged.classes.words))[tagged.classes.tokens]
    words = tagged.text.limited_to(vocabulary).tokens
    # Every token but `<s>` follows its class symbol.
    is_kept = np.column_stack((words != START, np.ones(len(words), np.bool_)))
    tokens = np.column_stack((symbols, words))[is_kept]
    counts = count_ngrams(Corpus(vocabulary, tokens, np.array([0, len(tokens)])), WORD_LM_ORDER)
    _, bigrams, trigrams = counts.levels
    predicts_word = is_symbol[bigrams.context] & (bigrams.word != UNKNOWN)
    counts.counts[1][~predicts_word] = 0
    all_unigrams = np.ones(counts.sizes[0], np.bool_)
    all_bigrams = np.ones(counts.sizes[1], np.bool_)
    return counts_subset(counts, [all_unigrams, all_bigrams, predicts_word[trigrams.suffix]])
