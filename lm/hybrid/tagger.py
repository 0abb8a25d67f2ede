"""A morphosyntactic tagger, which gives raw training text the classes of a treebank.

It is a maximum-entropy tagger: logistic regression over hashed features. This module prepares its inputs and runs the
training epochs. `word_features.py` describes single words, and `tagger_kernels.py` holds the classifier.
"""

from collections.abc import Sequence

import numpy as np

from relisten.lm.arrays import Bools, Longs
from relisten.lm.hybrid.induction import InducedClasses
from relisten.lm.hybrid.tagged import TaggedText, split_class_names
from relisten.lm.hybrid.tagger_kernels import HASH_BUCKETS, Classifier, TaggerInput, tag_sentences, train_on_sentences
from relisten.lm.hybrid.word_features import form_features, lexicon_features
from relisten.lm.ngram.corpus import START, Corpus, concatenate_corpora, ids_in
from relisten.lm.workspace import run_tasks

_EPOCHS = 8
_INITIAL_SQUARED_GRADIENT = 0.02
_INDUCED_CLASSES = 150
# Jackknifing: each fold of the treebank is trained on with the lexicon of the other folds. So some of its words are
# unknown, as they will be in any other text.
_FOLDS = 10
_PARALLEL_BATCHES = 16


class Tagger:
    """A tagger trained on `treebank`, whose classes are the only ones that it gives.

    Classes induced from the treebank's words and any `raw` texts are among its features. They say much about the words
    that the treebank lacks.
    """

    def __init__(self, treebank: TaggedText, raw: Sequence[Corpus] = ()) -> None:
        self._induced = InducedClasses(concatenate_corpora([treebank.text, *raw]), _INDUCED_CLASSES)
        self._class_names = treebank.classes.words
        self._words = treebank.text.words
        self._classifier = _untrained_classifier(self._class_names)
        self._lexicon = self._lexicon_features(treebank, slice(None))
        self._train(treebank)

    def tag(self, text: Corpus) -> TaggedText:
        """Return the text with a class for each word."""
        lexicon = self._lexicon[ids_in(self._words, text.words)]
        word_features = np.hstack((lexicon, form_features(text.words, self._induced)))
        tags = text.tokens.copy()  # the sentence marks are their own classes, and the rest is overwritten
        tagger_input = TaggerInput(text.tokens, tags, word_features)
        batches = np.array_split(np.flatnonzero(text.tokens == START), _PARALLEL_BATCHES)
        run_tasks(lambda starts: tag_sentences(self._classifier, tagger_input, starts), batches)
        return TaggedText.of(text, self._class_names, tags)

    def _train(self, treebank: TaggedText) -> None:
        tokens = treebank.text.tokens
        sentence_starts = np.flatnonzero(tokens == START)
        fold_of_sentence = np.arange(len(sentence_starts)) * _FOLDS // len(sentence_starts)
        fold_of_token = np.repeat(fold_of_sentence, np.diff(sentence_starts, append=len(tokens)))
        lexicons = [self._lexicon_features(treebank, fold_of_token != fold) for fold in range(_FOLDS)]
        forms = form_features(self._words, self._induced)
        squared_gradients = np.full_like(self._classifier.weights, _INITIAL_SQUARED_GRADIENT)
        random = np.random.default_rng(0)
        for _ in range(_EPOCHS):
            for fold in random.permutation(_FOLDS):
                starts = random.permutation(sentence_starts[fold_of_sentence == fold])
                reference = TaggerInput(tokens, treebank.classes.tokens, np.hstack((lexicons[fold], forms)))
                train_on_sentences(self._classifier, reference, starts, squared_gradients, random)

    def _lexicon_features(self, treebank: TaggedText, selected: Bools | slice) -> Longs:
        """Return what the `selected` tokens of the treebank say about each of its words."""
        return lexicon_features(
            treebank.text.tokens[selected],
            treebank.classes.tokens[selected],
            head_of_class=self._classifier.outputs_of_class[:, 0],
            word_count=len(self._words),
            head_count=self._classifier.first_output[1],
        )


def _untrained_classifier(class_names: Sequence[str]) -> Classifier:
    parts = split_class_names(class_names)
    first_output = np.cumsum([0, *(len(values) for values, _ in parts)])
    value_ids = np.column_stack([ids for _, ids in parts])
    return Classifier(
        weights=np.zeros((HASH_BUCKETS, first_output[-1]), np.float32),
        first_output=first_output,
        outputs_of_class=(value_ids + first_output[:-1]).astype(np.int32),
    )
