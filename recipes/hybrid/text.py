"""Measures hybrid grammars by perplexity: those of Pera's section 4.3, and our own defaults beside Kneser-Ney."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relisten.common.progress import muted
from relisten.lm.arrays import Ints
from relisten.lm.hybrid.class_ngrams import COMBINATIONS, class_ngrams, combine_class_ngrams
from relisten.lm.hybrid.export import hybrid_to_ngram_lm
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.interpolation import fit_hybrid_weight
from relisten.lm.hybrid.tagged import TaggedText, head_of
from relisten.lm.hybrid.tagging import tag_texts
from relisten.lm.hybrid.training import HybridDesign
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, START, UNKNOWN, Corpus
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.perplexity import predicted_ids, score_sentences
from relisten.lm.smoothing.methods import DEFAULT_SMOOTHING
from relisten.lm.transforms.mixture import Mixture
from relisten.recipes.hybrid.text_splits import PERA_DESIGN, TaggedSplits, perplexity

# Lengths of history, in classes: for the hybrid grammars, and for the n-gram LMs over parts of speech.
_GRAMMAR_HISTORIES = (1, 2, 3)
_CLASS_HISTORIES = (1, 2, 3, 4)
_CLASS_SMOOTHING = "witten-bell-interpolated"
# The column of a hybrid grammar's state that holds the class of the last word.
_LAST_CLASS_COLUMN = 1


def compare_grammars(splits: TaggedSplits) -> dict[str, Any]:
    """Return the test perplexity of each grammar and n-gram baseline (Pera's Tables 6 and 16).

    All are trained on the treebank alone, and interpolation weights are fitted on dev.
    """
    trigram = splits.train_ngram(DEFAULT_SMOOTHING, order=3)
    default = HybridDesign().train(splits.train)
    with_induced_classes = tag_texts([splits.train.text], None)[0]
    induced = HybridDesign().train(with_induced_classes)

    def mix_with_trigram(grammar: HybridGrammar) -> Mixture:
        return Mixture(trigram, grammar, fit_hybrid_weight(grammar, trigram, splits.dev.text))

    mixed = mix_with_trigram(default)
    models: dict[str, LanguageModel | BackoffModel] = {
        "linear bigram": splits.train_ngram("linear", order=2),
        "Witten-Bell bigram": splits.best_witten_bell_bigram(),
        "Kneser-Ney bigram": splits.train_ngram(DEFAULT_SMOOTHING, order=2),
        "Kneser-Ney trigram": trigram,
        **{form: replace(PERA_DESIGN, form=form).train(splits.train) for form in ("pos", "factored", "joint")},
        "joint, Kneser-Ney": HybridDesign(own_classes=0).train(splits.train),
        "default": default,
        "default, as a table": hybrid_to_ngram_lm(default),
        "induced": induced,
        "default, mixed": mixed,
        "default, mixed, as a table": hybrid_to_ngram_lm(mixed),
        "induced, mixed": mix_with_trigram(induced),
    }
    test_ids = predicted_ids(default, splits.test.text)
    return {
        "perplexity": {name: splits.test_perplexity(model) for name, model in models.items()},
        "tokens": len(test_ids),
        "unknown": int(np.count_nonzero(test_ids == UNKNOWN)),
        "share": mixed.weight,
        "history_accuracy": _history_accuracy(default, test_ids, splits.test),
    }


def compare_features(splits: TaggedSplits, feature_names: list[str]) -> dict[str, Any]:
    """Return the perplexity of Pera's equation 17 as its classes gain features (Table 17 and Figure 7).

    Each of the `curves` is for one set of features, and has a point for each length of history.
    """
    curves = {}
    for count in range(len(feature_names) + 1):
        name = " + ".join(["part of speech", *feature_names[:count]])
        train = _keep_first_features(splits.train, count)
        grammars = (replace(PERA_DESIGN, history=history).train(train) for history in _GRAMMAR_HISTORIES)
        curves[name] = [splits.test_perplexity(grammar) for grammar in grammars]
    return {"bigram": splits.test_perplexity(splits.best_witten_bell_bigram()), "curves": curves}


def compare_class_histories(splits: TaggedSplits) -> dict[str, dict[str, list[float]]]:
    """Return the perplexity of n-gram LMs over parts of speech, at each length of history.

    `alone` has the LMs of one text (Figure 5). `combined` also has those of both texts, on the treebank's test
    (Figure 6).
    """
    large_splits = splits.split_large()
    treebank = splits.train.heads().classes
    treebank_test = splits.test.heads().classes
    large = large_splits.train.heads().classes.limited_to(treebank.words)
    large_test = large_splits.test.heads().classes
    with muted():
        models = {
            "treebank": [class_ngrams(treebank, history, _CLASS_SMOOTHING) for history in _CLASS_HISTORIES],
            "large": [class_ngrams(large, history, _CLASS_SMOOTHING) for history in _CLASS_HISTORIES],
        }
        for combination in COMBINATIONS:
            models[combination] = [
                combine_class_ngrams(treebank, large, history, _CLASS_SMOOTHING, combination)
                for history in _CLASS_HISTORIES
            ]

    def curve(name: str, text: Corpus) -> list[float]:
        return [perplexity(model, text) for model in models[name]]

    alone = {
        "treebank, on itself": curve("treebank", treebank),
        "treebank, held out": curve("treebank", treebank_test),
        "large, on itself": curve("large", large),
        "large, held out": curve("large", large_test),
    }
    return {"alone": alone, "combined": {name: curve(name, treebank_test) for name in models}}


def tagging_accuracy(class_names: tuple[str, ...], tags: Ints, reference: TaggedText) -> float:
    """Return the fraction of words whose part of speech is right.

    `tags` has one index into `class_names` for each word of `reference`, and none for sentence boundaries.
    """
    is_word = reference.text.tokens > END
    predicted = _parts_of_speech(class_names)[tags]
    expected = _parts_of_speech(reference.classes.words)[reference.classes.tokens[is_word]]
    return float(np.mean(predicted == expected))


def _parts_of_speech(class_names: tuple[str, ...]) -> NDArray[np.str_]:
    return np.array([head_of(name) for name in class_names])


def _keep_first_features(text: TaggedText, count: int) -> TaggedText:
    """Cut each class down to its part of speech and its first `count` features."""
    return text.renamed(lambda parts: parts[: count + 1])


def _history_accuracy(grammar: HybridGrammar, ids: Ints, test: TaggedText) -> float:
    """Return the tagging accuracy of the grammar itself, which sees only the words so far."""
    is_word = test.text.tokens[test.text.tokens != START] > END
    _, states = score_sentences(grammar, ids)
    return tagging_accuracy(grammar.classes, states[is_word, _LAST_CLASS_COLUMN], test)
