"""Makes a stop list for any language, from word frequencies alone."""

import numpy as np

from relisten.lm.ngram.corpus import RESERVED, Corpus

_DEFAULT_COVERAGE = 0.45


def commonest_words(corpus: Corpus, count: int | None) -> list[str]:
    """Return the `count` most frequent words, or with None as many as make up 45% of the running words."""
    frequencies = corpus.frequencies()[len(RESERVED) :]
    by_frequency = np.argsort(-frequencies, kind="stable")
    if count is None:
        covered_tokens = np.cumsum(frequencies[by_frequency])
        count = int(covered_tokens.searchsorted(_DEFAULT_COVERAGE * frequencies.sum(), "right"))
    return [corpus.words[len(RESERVED) + word] for word in by_frequency[:count]]
