"""Approximates a hybrid grammar by a back-off n-gram LM, which any decoder can read."""

from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.transforms.mixture import Mixture
from relisten.lm.transforms.tabulating import approximate_by_ngrams


def hybrid_to_ngram_lm(model: HybridGrammar | Mixture, order: int = 3) -> BackoffModel:
    """Return an n-gram LM that approximates a hybrid grammar, or its mixture with an n-gram LM.

    It predicts less well than `model`, because a word that it backs off for gets no help from the classes.
    """
    if isinstance(model, Mixture):
        ngram_lm = model.table.to_model()
        seen_ngrams = [ngram_lm.spell(length, slice(None)) for length in range(2, min(ngram_lm.order, order) + 1)]
    else:
        word_lm = model.word_lm.to_model()
        # Its trigrams are (previous word, class, word), so their outer columns are the text's word bigrams.
        bigrams = word_lm.spell(3, slice(None))[:, ::2]
        seen_ngrams = [model.word_ids(word_lm.words)[bigrams]]
    return approximate_by_ngrams(model, seen_ngrams, order)
