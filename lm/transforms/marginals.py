"""How often each context would come up in text drawn from a back-off model."""

import numpy as np

from relisten.lm.arrays import Floats
from relisten.lm.ngram.corpus import END, START
from relisten.lm.ngram.trie import BackoffModel
from relisten.lm.workspace import gather, tally


def context_probabilities(model: BackoffModel) -> list[Floats]:
    """For each level but the last, the chance that the words so far end in each n-gram.

    Multiplying the lower orders' probabilities would be simpler, but Kneser-Ney's are far from frequencies. So this
    draws a word by the unigrams, then `order` more by the whole model, and follows where the probability flows.
    """
    levels = model.levels
    top = model.order - 1
    if not top:
        return []
    probability = [np.exp(values) for values in model.logp]
    backoff = [np.exp(values) for values in model.backoff[:top]]
    probability[0][START] = 0

    def passed_down(values: Floats, k: int) -> Floats:
        """From level `k` to the suffixes below."""
        return tally(levels[k].suffix, len(levels[k - 1]), values.__getitem__) if k else values.sum(keepdims=True)

    # The chance of each n-gram being the longest that the words so far end in.
    longest = [probability[0].copy(), *(np.zeros(size, np.float32) for size in model.sizes[1:top])]
    for step in range(model.order + 1):
        for level, chances in zip(levels, longest, strict=False):
            ended = level.word == END
            longest[0][START] += chances[ended].sum()
            chances[ended] = 0
        if step == model.order:
            break
        asked = longest[top - 1]  # the chance that a context is consulted, at once or by backing off
        flow = gather(asked, levels[top].context) * probability[top]
        before = longest
        longest = []
        for k in range(top - 1, -1, -1):
            backing_off = asked * backoff[k]
            caught = passed_down(gather(backing_off, levels[k + 1].context), k + 1)
            asked = passed_down(backing_off, k) + (before[k - 1] if k else 0)
            longest.insert(0, np.maximum(gather(asked, levels[k].context) - caught, 0) * probability[k])
        longest[-1] += passed_down(flow, top)
    for k in range(top - 1, 0, -1):
        longest[k - 1] += passed_down(longest[k], k)
    return longest
