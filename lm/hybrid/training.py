"""From tagged text to a hybrid grammar."""

from dataclasses import dataclass

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import muted
from relisten.lm.hybrid.class_ngrams import COMBINATIONS, agreement, class_ngrams, from_two
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.word_ngrams import word_ngrams
from relisten.lm.ngram.corpus import END, START, Corpus
from relisten.lm.ngram.vocabulary import Limits
from relisten.lm.smoothing.methods import DEFAULT
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.selective import Selection

FORMS = ("joint", "factored", "pos")
MOST_CLASSES = 3000
_LONGEST_HISTORY = 4
_MOST_OWN = 500
# Both keep some of a context's probability for its seen words too. A class may have no others to give it to.
SMOOTHINGS = {DEFAULT: DEFAULT, "witten-bell": "witten-bell-interpolated"}


@dataclass(frozen=True)
class Design:
    """docs/hybrid.md explains these. The `own_classes` commonest words share their classes with no others."""

    form: str = "joint"
    history: int = 2
    smoothing: str = DEFAULT
    own_classes: int = 50
    combination: str = "interpolation"

    def __post_init__(self) -> None:
        for name, choices in (("form", FORMS), ("smoothing", SMOOTHINGS), ("combination", COMBINATIONS)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"a hybrid grammar has no {name} {value!r}; choose from: {', '.join(choices)}")
        if not 1 <= self.history <= _LONGEST_HISTORY:
            raise InputError(f"a history of {self.history} is out of range; choose from 1 to {_LONGEST_HISTORY}")
        if not 0 <= self.own_classes <= _MOST_OWN:
            raise InputError(f"{self.own_classes} own classes is out of range; choose from 0 to {_MOST_OWN}")

    def train(
        self, tagged: TaggedText, large: TaggedText | None = None, selection: Selection | None = None
    ) -> HybridGrammar:
        """A `large` text adds to the class n-grams, or with a `selection` re-estimates the words' weak parameters."""
        own = Limits().choose(tagged.text.words, tagged.text.frequencies())[: self.own_classes]
        tagged = self._classed(tagged, own)
        large = large and self._classed(large, own)
        if (count := len(tagged.classes.words)) > MOST_CLASSES:
            raise InputError(f"{count:,} classes are over the limit of {MOST_CLASSES:,}; choose fewer --features")
        smoothing = SMOOTHINGS[self.smoothing]
        predicted = self._predicted(tagged)
        with muted():  # there are too few classes to estimate the discounts of their unigrams
            words, pairs = word_ngrams(tagged, smoothing, (large, selection) if large and selection else None)
            if large and not selection:
                classes = from_two(predicted, self._predicted(large), self.history, smoothing, self.combination)
            else:
                classes = class_ngrams(predicted, self.history, smoothing)
        pairs = np.insert(pairs, pairs[:, 0].searchsorted(END), START, axis=0)  # so that every word has a term
        tables = HashedTable.from_model(classes), HashedTable.from_model(words)
        features = agreement(tagged.classes) if self.form == "factored" else None
        return HybridGrammar(tagged.classes.words, pairs, *tables, features)

    def _classed(self, tagged: TaggedText, own: list[str]) -> TaggedText:
        return (tagged.heads() if self.form == "pos" else tagged).with_own_classes(own)

    def _predicted(self, tagged: TaggedText) -> Corpus:
        return (tagged.heads() if self.form == "factored" else tagged).classes
