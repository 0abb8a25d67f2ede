"""A hybrid grammar as a static table."""

from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.transforms.mixture import Mixture
from relisten.lm.transforms.tabulating import tabulated


def static_table(model: HybridGrammar | Mixture, order: int = 3) -> BackoffModel:
    """It cannot give the classes to words that it backs off for, and so predicts less well."""
    if isinstance(model, Mixture):
        table = model.table.to_model()
        seen = [table.spell(length, slice(None)) for length in range(2, min(table.order, order) + 1)]
    else:
        table = model.word_table.to_model()
        seen = [model.word_ids(table.words)[table.spell(3, slice(None))[:, ::2]]]
    return tabulated(model, seen, order)
