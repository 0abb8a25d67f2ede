"""Fits the hybrid grammar's weight in a linear interpolation with an n-gram LM."""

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
from relisten.lm.transforms.mixing import fit_weights_by_em

_HELD_OUT_ONE_IN = 10
_MIN_HELD_OUT_SENTENCES = 10
_MAX_HELD_OUT_SENTENCES = 3000
_WEIGHT_WITHOUT_HELD_OUT = 0.5
_MIN_WEIGHT = 0.02
_WEIGHT_DECIMALS = 3


def deleted_interpolation_weight(
    tagged: TaggedText,
    train_grammar: Callable[[TaggedText], HybridGrammar],
    train_ngram_lm: Callable[[Corpus], BackoffModel],
) -> float:
    """Fit the grammar's weight on the last tenth of the text, with both models trained on the rest.

    A text that is too short for that gets equal weights.
    """
    sentence_count = tagged.text.sentences
    held_out_count = min(sentence_count // _HELD_OUT_ONE_IN, _MAX_HELD_OUT_SENTENCES)
    if held_out_count < _MIN_HELD_OUT_SENTENCES:
        return _WEIGHT_WITHOUT_HELD_OUT
    is_held_out = np.arange(sentence_count) >= sentence_count - held_out_count
    with muted():
        training = tagged.part(~is_held_out)
        grammar = train_grammar(training)
        ngram_lm = HashedTable.from_model(train_ngram_lm(training.text))
        return fit_hybrid_weight(grammar, ngram_lm, tagged.text.part(is_held_out))


def fit_hybrid_weight(grammar: LanguageModel, ngram_lm: LanguageModel, held_out: Corpus) -> float:
    """Return the grammar's weight that makes the held-out text likeliest. Neither model's weight falls to 0."""
    probabilities = np.array([model_probabilities(model, held_out) for model in (grammar, ngram_lm)])
    weight = fit_weights_by_em(probabilities)[0]
    return round(float(np.clip(weight, _MIN_WEIGHT, 1 - _MIN_WEIGHT)), _WEIGHT_DECIMALS)
