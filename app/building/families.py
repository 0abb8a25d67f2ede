"""What a build adds to its n-gram table for the other families of second pass."""

from collections.abc import Callable
from pathlib import Path

from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.hybrid.folder import write_hybrid
from relisten.lm.hybrid.interpolation import deleted_interpolation_weight
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.tagging import tagged_texts
from relisten.lm.hybrid.training import Design
from relisten.lm.individual.folder import write_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import COMBINED, with_defaults
from relisten.lm.individual.stop_list import commonest
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.smoothing.methods import Smoothing

# In speech, cues such as "she" and "had" help to tell short words apart. So only the commonest stop words are stopped.
_STOP_WORDS = 30


def add_individual(folder: Path, text: Corpus, language: str, order: int) -> None:
    index = TextIndex.of(text, bundled_stop_words(language).intersection(commonest(text, _STOP_WORDS)))
    write_individual(folder, index, with_defaults(COMBINED, order=order))


def add_hybrid(
    folder: Path, text: Corpus, treebank: TaggedText | None, order: int, on_base: Callable[[BackoffModel], BackoffModel]
) -> float:
    """Returns its share, which is fitted beside a table like the build's own, which `on_base` mixes with any base."""
    (tagged,) = tagged_texts([text], treebank)
    train = Design().train
    share = deleted_interpolation_weight(tagged, train, lambda part: on_base(Smoothing()(count_ngrams(part, order))))
    write_hybrid(folder, train(tagged), share)
    return share
