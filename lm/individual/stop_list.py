"""A stop list for any language, from frequency alone."""

import numpy as np

from relisten.lm.ngram.corpus import RESERVED, Corpus

_SHARE = 0.45


def commonest(corpus: Corpus, count: int | None) -> list[str]:
    """By default as many as make up 45% of the running words."""
    frequencies = corpus.frequencies()[len(RESERVED) :]
    ranked = np.argsort(-frequencies, kind="stable")
    if count is None:
        count = int(np.cumsum(frequencies[ranked]).searchsorted(_SHARE * frequencies.sum(), "right"))
    return [corpus.words[len(RESERVED) + word] for word in ranked[:count]]
