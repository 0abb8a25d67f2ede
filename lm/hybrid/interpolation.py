"""The hybrid grammar's share in a mixture with an n-gram table."""

from collections.abc import Callable

import numpy as np

from relisten.common.progress import muted
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.perplexity import model_probabilities
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixing import likeliest_weights

_FEWEST_DELETED = 10
_MOST_DELETED = 3000
_UNFITTED = 0.5
_LEAST = 0.02


def deleted_interpolation_weight(
    tagged: TaggedText, grammar: Callable[[TaggedText], HybridGrammar], table: Callable[[Corpus], BackoffModel]
) -> float:
    """The best for the last tenth of the text, when both are trained on the rest."""
    sentences = tagged.text.sentences
    if (count := min(sentences // 10, _MOST_DELETED)) < _FEWEST_DELETED:
        return _UNFITTED
    deleted = np.arange(sentences) >= sentences - count
    with muted():
        kept = tagged.part(~deleted)
        return fitted_hybrid_weight(grammar(kept), HashedTable.from_model(table(kept.text)), tagged.text.part(deleted))


def fitted_hybrid_weight(grammar: LanguageModel, table: LanguageModel, held_out: Corpus) -> float:
    chances = np.array([model_probabilities(model, held_out) for model in (grammar, table)])
    return round(float(np.clip(likeliest_weights(chances)[0], _LEAST, 1 - _LEAST)), 3)
