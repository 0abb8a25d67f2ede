"""Tags raw training texts, with a treebank's classes if there is one, and otherwise with induced classes."""

import math
from collections.abc import Sequence

import numpy as np

from relisten.common.progress import log
from relisten.lm.hybrid.induction import InducedClasses
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.tagger import Tagger
from relisten.lm.ngram.corpus import UNKNOWN, Corpus, concatenate_corpora

# By default, the number of induced classes is the square root of the number of tokens over this, within these limits.
_ROOT_TOKENS_PER_CLASS = 7
_MIN_DEFAULT_CLASSES = 5
_MAX_DEFAULT_CLASSES = 300


def tag_texts(texts: Sequence[Corpus], treebank: TaggedText | None, classes: int | None = None) -> list[TaggedText]:
    """Tag all the texts with one set of classes. `<unk>` tokens are dropped, since they have no class.

    Without a treebank, `classes` is the number of classes to induce. By default it grows with the first text's size.
    """
    texts = [text.only(text.tokens != UNKNOWN).compacted() for text in texts]
    if not texts:
        return []
    if treebank:
        log.info("training the tagger, and tagging")
        tagger = Tagger(treebank, texts)
        return [tagger.tag(text) for text in texts]
    classes = classes or _default_class_count(texts[0])
    log.info("there is no treebank, so inducing %s classes", classes)
    induced = InducedClasses(concatenate_corpora(texts), classes)
    return [induced.tag(text) for text in texts]


def _default_class_count(text: Corpus) -> int:
    count = math.sqrt(len(text.tokens)) / _ROOT_TOKENS_PER_CLASS
    return int(np.clip(count, _MIN_DEFAULT_CLASSES, _MAX_DEFAULT_CLASSES))
