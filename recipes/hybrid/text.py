"""The hybrid grammar on text: Pera's section 4.3, and our own defaults beside Kneser-Ney."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from relisten.common.progress import muted
from relisten.lm.arrays import Ints
from relisten.lm.hybrid.class_ngrams import COMBINATIONS, class_ngrams, from_two
from relisten.lm.hybrid.export import static_table
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.interpolation import fitted_hybrid_weight
from relisten.lm.hybrid.tagged import TaggedText, head_of
from relisten.lm.hybrid.tagging import tagged_texts
from relisten.lm.hybrid.training import Design
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, START, UNKNOWN, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.perplexity import followed, model_perplexity, predicted_ids
from relisten.lm.smoothing.methods import DEFAULT, Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixture import Mixture

AS_IN_THE_REPORT = Design(smoothing="witten-bell", own_classes=0)
_WITTEN_BELL = ("witten-bell", "witten-bell-interpolated")
_HISTORIES = (1, 2, 3)
_CLASS_HISTORIES = (1, 2, 3, 4)


@dataclass(frozen=True)
class Texts:
    """Three parts of a treebank, and a `large` text of another field as our tagger has tagged it."""

    train: TaggedText
    dev: TaggedText
    test: TaggedText
    large: TaggedText

    def of_large(self) -> "Texts":
        """With the last two twentieths of the large text as dev and test."""
        part = np.arange(self.large.text.sentences)[::-1] * 20 // self.large.text.sentences
        return Texts(self.large.part(part > 1), self.large.part(part == 1), self.large.part(part == 0), self.large)

    def ngram(self, smoothing: str, order: int) -> HashedTable:
        """Closed, so that it loses nothing to the unknown words, which are not scored."""
        return HashedTable.from_model(Smoothing(smoothing, closed=True)(count_ngrams(self.train.text, order)))

    def witten_bell(self) -> HashedTable:
        """The bigram that is better on dev: backing off, or interpolated."""
        return min((self.ngram(name, 2) for name in _WITTEN_BELL), key=partial(perplexity, text=self.dev.text))

    def score(self, model: LanguageModel | BackoffModel) -> float:
        return perplexity(model, self.test.text)


def perplexity(model: LanguageModel | BackoffModel, text: Corpus) -> float:
    return model_perplexity(
        HashedTable.from_model(model) if isinstance(model, BackoffModel) else model, text
    ).perplexity


def grammars(texts: Texts) -> dict[str, Any]:
    """All are trained on the treebank alone, and shares are fitted on dev."""
    trigram = texts.ngram(DEFAULT, 3)
    default = Design().train(texts.train)
    induced = Design().train(tagged_texts([texts.train.text], None)[0])
    mixed, mixed_induced = (
        Mixture(trigram, one, fitted_hybrid_weight(one, trigram, texts.dev.text)) for one in (default, induced)
    )
    models: dict[str, LanguageModel | BackoffModel] = {
        "linear bigram": texts.ngram("linear", 2),
        "Witten-Bell bigram": texts.witten_bell(),
        "Kneser-Ney bigram": texts.ngram(DEFAULT, 2),
        "Kneser-Ney trigram": trigram,
        **{form: replace(AS_IN_THE_REPORT, form=form).train(texts.train) for form in ("pos", "factored", "joint")},
        "joint, Kneser-Ney": Design(own_classes=0).train(texts.train),
        "default": default,
        "default, as a table": static_table(default),
        "induced": induced,
        "default, mixed": mixed,
        "default, mixed, as a table": static_table(mixed),
        "induced, mixed": mixed_induced,
    }
    ids = predicted_ids(default, texts.test.text)
    return {
        "perplexity": {name: texts.score(model) for name, model in models.items()},
        "tokens": len(ids),
        "unknown": int(np.count_nonzero(ids == UNKNOWN)),
        "share": mixed.weight,
        "history_accuracy": _history_accuracy(default, ids, texts.test),
    }


def by_features(texts: Texts, names: list[str]) -> dict[str, Any]:
    """Table 17 and Figure 7: equation 17 with more and more of the features, at each length of history."""
    curves = {}
    for count in range(len(names) + 1):
        tagged = texts.train.renamed(lambda parts: parts[: count + 1])  # noqa: B023
        designs = (replace(AS_IN_THE_REPORT, history=history) for history in _HISTORIES)
        curves[" + ".join(["part of speech", *names[:count]])] = [texts.score(one.train(tagged)) for one in designs]
    return {"bigram": texts.score(texts.witten_bell()), "curves": curves}


def class_histories(texts: Texts) -> dict[str, dict[str, list[float]]]:
    """Figures 5 and 6: the perplexity of parts of speech, at each length of history."""
    own = texts.of_large()
    small, test, large, held_out = (one.heads().classes for one in (texts.train, texts.test, own.train, own.test))
    name = _WITTEN_BELL[1]
    large = large.limited_to(small.words)
    with muted():
        of_small, of_large = ([class_ngrams(one, k, name) for k in _CLASS_HISTORIES] for one in (small, large))
        both = {how: [from_two(small, large, k, name, how) for k in _CLASS_HISTORIES] for how in COMBINATIONS}

    def on(text: Corpus, models: list[BackoffModel]) -> list[float]:
        return [perplexity(model, text) for model in models]

    alone = {"treebank, on itself": on(small, of_small), "treebank, held out": on(test, of_small)}
    alone |= {"large, on itself": on(large, of_large), "large, held out": on(held_out, of_large)}
    combined = {how: on(test, models) for how, models in ({"treebank": of_small, "large": of_large} | both).items()}
    return {"alone": alone, "combined": combined}


def accuracy(names: tuple[str, ...], tags: Ints, truth: TaggedText) -> float:
    """Of the parts of speech. There is a tag for each word of `truth`."""
    own, true = (np.array(list(map(head_of, one))) for one in (names, truth.classes.words))
    return float(np.mean(own[tags] == true[truth.classes.tokens[truth.text.tokens > END]]))


def _history_accuracy(grammar: HybridGrammar, ids: Ints, test: TaggedText) -> float:
    spoken = test.text.tokens[test.text.tokens != START] > END
    return accuracy(grammar.classes, followed(grammar, ids)[1][spoken, 1], test)
