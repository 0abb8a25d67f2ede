"""The tagged texts of the hybrid-grammar experiment, with the n-gram baselines that are trained on them."""

from dataclasses import dataclass

import numpy as np

from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.training import HybridDesign
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.perplexity import model_perplexity
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable

# The hybrid grammar as Pera's report has it: Witten-Bell smoothing, and no word with a class of its own.
PERA_DESIGN = HybridDesign(smoothing="witten-bell", own_classes=0)

_LARGE_TEXT_SLICES = 20


@dataclass(frozen=True)
class TaggedSplits:
    """The three splits of a treebank, and a `large` text from another domain that our tagger has tagged."""

    train: TaggedText
    dev: TaggedText
    test: TaggedText
    large: TaggedText

    def split_large(self) -> "TaggedSplits":
        """Return splits of the large text: its last twentieth is test, the one before is dev, and the rest train."""
        sentences = self.large.text.sentences
        slice_from_end = np.arange(sentences)[::-1] * _LARGE_TEXT_SLICES // sentences
        return TaggedSplits(
            train=self.large.part(slice_from_end > 1),
            dev=self.large.part(slice_from_end == 1),
            test=self.large.part(slice_from_end == 0),
            large=self.large,
        )

    def train_ngram(self, smoothing: str, order: int) -> HashedTable:
        """Train a word n-gram LM. Its vocabulary is closed, since unknown words are not scored."""
        counts = count_ngrams(self.train.text, order)
        return HashedTable.from_model(Smoothing(smoothing, closed=True)(counts))

    def best_witten_bell_bigram(self) -> HashedTable:
        """Return the back-off or the interpolated Witten-Bell bigram, whichever is better on dev."""
        bigrams = (self.train_ngram(name, order=2) for name in ("witten-bell", "witten-bell-interpolated"))
        return min(bigrams, key=self.dev_perplexity)

    def dev_perplexity(self, model: LanguageModel | BackoffModel) -> float:
        """Return a model's perplexity on the words of dev."""
        return perplexity(model, self.dev.text)

    def test_perplexity(self, model: LanguageModel | BackoffModel) -> float:
        """Return a model's perplexity on the words of test."""
        return perplexity(model, self.test.text)


def perplexity(model: LanguageModel | BackoffModel, text: Corpus) -> float:
    """Return a model's perplexity on a text, leaving out unknown words."""
    scorer = HashedTable.from_model(model) if isinstance(model, BackoffModel) else model
    return model_perplexity(scorer, text).perplexity
