"""Give raw texts their classes: a treebank's if there is one, or else induced ones."""

import math
from collections.abc import Sequence

import numpy as np

from relisten.common.progress import log
from relisten.lm.hybrid.induction import InducedClasses
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.tagger import Tagger
from relisten.lm.ngram.corpus import UNKNOWN, Corpus, concatenated

_FEWEST_CLASSES = 5
_MOST_CLASSES = 300


def tagged_texts(texts: Sequence[Corpus], treebank: TaggedText | None, classes: int | None = None) -> list[TaggedText]:
    """Unless given, the number of induced `classes` grows with the first text. `<unk>` is dropped, as it has none."""
    texts = [text.only(text.tokens != UNKNOWN).compacted() for text in texts]
    if not texts:
        return []
    if treebank:
        log.info("training the tagger, and tagging")
        return list(map(Tagger(treebank, texts).tag, texts))
    classes = classes or int(np.clip(math.sqrt(len(texts[0].tokens)) / 7, _FEWEST_CLASSES, _MOST_CLASSES))
    log.info("there is no treebank, so inducing %s classes", classes)
    return list(map(InducedClasses(concatenated(texts), classes).tag, texts))
