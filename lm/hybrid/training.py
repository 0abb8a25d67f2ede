"""Trains a hybrid grammar on tagged text."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import muted
from relisten.lm.hybrid.agreement import estimate_agreement
from relisten.lm.hybrid.class_ngrams import COMBINATIONS, class_ngrams, combine_class_ngrams
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.word_ngrams import word_ngrams
from relisten.lm.ngram.corpus import END, START, Corpus
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.ngram.vocabulary import VocabularyLimits
from relisten.lm.smoothing.methods import DEFAULT_SMOOTHING
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.selective import SelectiveAdaptation

_FORMS = ("joint", "factored", "pos")
_MAX_CLASSES = 3000
_MAX_HISTORY = 4
_MAX_OWN_CLASSES = 500
# The method behind each option. Both are interpolated, so a context's left-over probability goes to its seen words
# too. Backing off would give it only to unseen words, and a class may have none.
_SMOOTHING_METHODS = {DEFAULT_SMOOTHING: DEFAULT_SMOOTHING, "witten-bell": "witten-bell-interpolated"}


@dataclass(frozen=True)
class HybridDesign:
    """The settings of a hybrid grammar, which are checked when they are made.

    Attributes:
        form: "joint" predicts a class whole (equation 17). "factored" predicts its part of speech and then each
            feature (equation 9). "pos" has no features (equation 10).
        history: How many classes predict the next one.
        smoothing: Modified Kneser-Ney, or "witten-bell" as in the report.
        own_classes: How many of the most frequent words share their classes with no other word.
        combination: How a large text's class n-grams join the small text's: one of `COMBINATIONS`.
    """

    form: str = "joint"
    history: int = 2
    smoothing: str = DEFAULT_SMOOTHING
    own_classes: int = 50
    combination: str = "interpolation"

    def __post_init__(self) -> None:
        _check_choice("form", self.form, _FORMS)
        _check_choice("smoothing", self.smoothing, _SMOOTHING_METHODS)
        _check_choice("combination", self.combination, COMBINATIONS)
        if not 1 <= self.history <= _MAX_HISTORY:
            raise InputError(f"a history of {self.history} is out of range; choose from 1 to {_MAX_HISTORY}")
        if not 0 <= self.own_classes <= _MAX_OWN_CLASSES:
            raise InputError(f"{self.own_classes} own classes is out of range; choose from 0 to {_MAX_OWN_CLASSES}")

    def train(
        self, tagged: TaggedText, large: TaggedText | None = None, selection: SelectiveAdaptation | None = None
    ) -> HybridGrammar:
        """Train a grammar with the vocabulary and classes of `tagged`.

        A `large` text adds to the class LM. With a `selection` it instead re-estimates the word LM's weak parameters,
        which is the selective adaptation of Pera's section 4.4.
        """
        frequent_words = VocabularyLimits().choose(tagged.text.words, tagged.text.frequencies())[: self.own_classes]
        tagged = self._retag(tagged, frequent_words)
        if large:
            large = self._retag(large, frequent_words)
        class_count = len(tagged.classes.words)
        if class_count > _MAX_CLASSES:
            raise InputError(f"{class_count:,} classes are over the limit of {_MAX_CLASSES:,}; choose fewer --features")
        adaptation = (large, selection) if large and selection else None
        with muted():  # there are too few classes to estimate the discounts of their unigrams
            word_lm, members = word_ngrams(tagged, _SMOOTHING_METHODS[self.smoothing], adaptation)
            class_lm = self._train_class_lm(tagged, None if selection else large)
        # `<s>` is never predicted, but scoring needs every word to have a class.
        members = np.insert(members, members[:, 0].searchsorted(END), START, axis=0)
        return HybridGrammar(
            classes=tagged.classes.words,
            members=members,
            class_lm=HashedTable.from_model(class_lm),
            word_lm=HashedTable.from_model(word_lm),
            agreement=estimate_agreement(tagged.classes) if self.form == "factored" else None,
        )

    def _retag(self, tagged: TaggedText, frequent_words: list[str]) -> TaggedText:
        """Return the text with the classes that the grammar will have."""
        if self.form == "pos":
            tagged = tagged.heads()
        return tagged.with_own_classes(frequent_words)

    def _train_class_lm(self, tagged: TaggedText, large: TaggedText | None) -> BackoffModel:
        smoothing = _SMOOTHING_METHODS[self.smoothing]
        classes = self._class_lm_text(tagged)
        if large:
            return combine_class_ngrams(classes, self._class_lm_text(large), self.history, smoothing, self.combination)
        return class_ngrams(classes, self.history, smoothing)

    def _class_lm_text(self, tagged: TaggedText) -> Corpus:
        """Return what the class LM predicts: whole classes, or in the factored form only their heads."""
        return tagged.heads().classes if self.form == "factored" else tagged.classes


def _check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"a hybrid grammar has no {name} {value!r}; choose from: {', '.join(choices)}")
